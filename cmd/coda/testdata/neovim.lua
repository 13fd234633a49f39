-- Edits a model through Neovim's own client, which converts all columns to bytes.
local function await(what, test)
  assert(vim.wait(30000, test, 20), what .. ": " .. vim.inspect(vim.diagnostic.get(0)))
end

local function shown(text, line, column)
  await(text, function()
    for _, d in ipairs(vim.diagnostic.get(0)) do
      if d.message:find(text, 1, true) and d.lnum == line and d.col == column then return true end
    end
  end)
end

local function ask(method, line, character)
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = line, character = character } }
  local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 30000))
  return answer.result
end

local ok, err = pcall(function()
  local lines = {
    "context { up. }",
    "event down limit 1 { retract(up) }",
    "fun   pay x = adapt { <- up. x }",
    'main = "😀é"; pya 1',
  }
  vim.api.nvim_buf_set_lines(0, 0, -1, false, lines)
  shown("did you mean pay?", 3, #'main = "😀é"; ')
  vim.api.nvim_buf_set_lines(0, 3, 4, false, { 'main = "😀é"; pay 1' })
  await("no errors", function() return #vim.diagnostic.get(0) == 0 end)

  assert(ask("definition", 3, 15)[1].range.start.line == 2, "definition")
  assert(ask("hover", 3, 15).contents.value:find("adapt"), "hover")
  assert(vim.inspect(ask("completion", 3, 15)):find('"pay"'), "completion")
  vim.lsp.util.apply_text_edits(ask("formatting", 0, 0), vim.api.nvim_get_current_buf(), "utf-16")
  local line = vim.fn.search("^fun pay x = adapt", "nw")
  assert(line > 0, "formatting")

  vim.cmd("write")
  shown("adaptation is violated", line - 1, #"fun pay x = ")
end)
print(ok and "all steps passed" or err)
vim.cmd(ok and "qall!" or "cquit")
