-- Starts `coda lsp` for .coda files. Copy it to ~/.config/nvim/plugin/coda.lua.
local group = vim.api.nvim_create_augroup("coda", {})
local config = { name = "coda", cmd = { "coda", "lsp" } }
local client

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  pattern = "*.coda",
  callback = function(event)
    vim.bo[event.buf].filetype = "coda"
    vim.bo[event.buf].commentstring = "% %s"
    vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
    vim.keymap.set("n", "gd", vim.lsp.buf.definition, { buffer = event.buf })
    vim.keymap.set("n", "K", vim.lsp.buf.hover, { buffer = event.buf })
    if vim.lsp.start then
      vim.lsp.start(config, { bufnr = event.buf })
    else -- Neovim 0.7
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
