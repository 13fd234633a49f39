// The model's source, coloured, with one place lit or with notes beside its lines.

const TOKEN = /(?<comment>%.*|\/\/.*|\/\*.*?(?:\*\/|$))|(?<text>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|“.*?”)|(?<word>~?[\p{L}_][\p{L}\p{M}\p{N}_]*)|(?<number>\d+)|(?<sign><-|:-|←|=>|⇒|#)|\s+|./gsu;

// tokenize splits lines into [class, text] pairs. It only colours: nothing depends on it being right.
function tokenize(lines, keywords) {
  let inComment = false;
  return lines.map((line) => {
    const tokens = [];
    if (inComment) {
      const end = line.indexOf("*/");
      inComment = end < 0;
      tokens.push(["comment", inComment ? line : line.slice(0, end + 2)]);
      line = line.slice(tokens[0][1].length);
    }
    for (const { 0: text, groups } of line.matchAll(TOKEN)) {
      let kind = Object.keys(groups).find((name) => groups[name] !== undefined) ?? "";
      if (kind === "comment") inComment = text.startsWith("/*") && !text.slice(2).endsWith("*/");
      if (kind === "word") kind = keywords.includes(text) ? "keyword" : /^[~_\p{Lu}]/u.test(text) ? "variable" : "";
      tokens.push([kind, text]);
    }
    return tokens;
  });
}

// paint returns a line's tokens as nodes, with the one at a column marked. Columns count characters, from 1.
function paint(tokens, column = 0) {
  let at = 1;
  return tokens.map(([kind, text]) => {
    const from = at;
    at += [...text].length;
    if (from <= column && column < at) return html(`mark.${kind}`, text);
    return kind ? html(`span.${kind}`, text) : text;
  });
}

function placeText(model, place) {
  return place.file === 0 ? `line ${place.line}` : `${model.files[place.file].name}:${place.line}`;
}

class Listing {
  constructor(model, keywords, label) {
    this.lines = new Map();
    this.element = html("div.listing.scroll", { tabindex: 0, role: "group", "aria-label": label },
      model.files.map((file, i) => [model.files.length > 1 && html("div.file", file.name), this.drawFile(file, i, keywords)]));
  }

  drawFile(file, index, keywords) {
    const rows = [];
    let next = 1;
    const skipTo = (line) => line > next && rows.push(html("div.skipped", `${count(line - next, "line")} left out`));
    for (const chunk of file.chunks) {
      skipTo(chunk.first);
      next = chunk.first;
      for (const tokens of tokenize(chunk.lines, keywords)) {
        const code = html("code", paint(tokens));
        const row = html("div.line", html("span.n", { "aria-hidden": "true" }, String(next)), code);
        this.lines.set(`${index}:${next++}`, { row, code, tokens });
        rows.push(row);
      }
    }
    skipTo(file.length + 1);
    return rows;
  }

  line(place) {
    return place && this.lines.get(`${place.file}:${place.line}`);
  }

  // light marks a place in a colour, that of a lane or a tone. Without a place, it clears the mark.
  light(place, colour) {
    if (this.lit) {
      this.lit.row.classList.remove("lit", this.colour);
      put(this.lit.code, paint(this.lit.tokens));
    }
    Object.assign(this, { lit: this.line(place), colour });
    if (!this.lit) return;
    this.lit.row.classList.add("lit", colour);
    put(this.lit.code, paint(this.lit.tokens, place.column));
    reveal(this.element, this.lit.row);
  }

  note(place, tone, text, title) {
    const row = this.line(place)?.row;
    if (!row) return;
    row.classList.add(`covered-${tone}`);
    if (!row.querySelector(".notes")) row.append(html("span.notes"));
    row.lastChild.append(html(`span.tag.${tone}`, { title }, text));
  }
}
