package resolve

import (
	_ "embed"
	"errors"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"unicode/utf8"

	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/lang/syntax"
)

// A table is an imported CSV file with the name of its predicate.
type table struct {
	name string
	*syntax.Table
}

// An importer reads a model's files.
type importer struct {
	*resolver
	readFile func(string) ([]byte, error)
}

func (r *resolver) read(path string, readFile func(string) ([]byte, error)) {
	if readFile == nil {
		readFile = func(path string) ([]byte, error) { return source.ReadFile(r.ctx, path) }
	}
	im := &importer{resolver: r, readFile: readFile}
	data, err := readFile(path)
	if err != nil {
		r.errorAt(token.Position{Filename: path}, "cannot read the model: %s", whyUnread(path, err))
		return
	}
	src := im.decode(path, data, nil)
	if src == nil {
		return
	}
	root := im.parse(src)
	syntax.Follow(root, im.open, func(f *syntax.File, d syntax.Decl) { im.decls = append(im.decls, declaration{d, f.File}) })
	if len(root.Decls) == 0 && len(r.errors) == 0 {
		r.errorAt(src.Position(0), "the model has no declaration: start with `context { … }`, `event …` or `main = …`")
	}
}

// decode reads a file in the encoding that its import names, if it names one.
func (im *importer) decode(path string, data []byte, encoding *syntax.Ident) *source.File {
	src, err := source.DecodeFile(path, data)
	if encoding != nil {
		guessed := src
		src, err = source.DecodeFileAs(path, data, encoding.Name)
		// Other encodings are hardly ever valid UTF-8 by chance, so the file has been saved again.
		if utf8.Valid(data) && utf8.RuneCount(data) < len(data) && guessed != nil && (err != nil || src.Text != guessed.Text) {
			im.warnAt(im.pos(encoding), "%s is valid UTF-8, so it is read as that and not as %s", path, encoding.Name)
			src, err = guessed, nil
		}
	}
	if im.report(err); err != nil {
		return nil
	}
	im.model.Sources[path] = src.Text
	if encoding != nil || source.IsUnicode(data) {
		return src
	}
	im.guessed = append(im.guessed, path)
	if offset, doubt := source.EncodingDoubt(src, data); doubt != "" {
		advice := "save it as UTF-8"
		if path != im.model.Path {
			advice += `, or end its import with the encoding, as in encoding "windows-1251"`
		}
		im.doubts = append(im.doubts, src.Errorf(offset, "%s: %s", doubt, advice))
		im.warnAt(src.Position(offset), "%s: %s", doubt, advice)
	}
	return src
}

func (im *importer) parse(src *source.File) *syntax.File {
	file, err := syntax.Parse(im.ctx, src)
	im.report(err)
	return file
}

// open reads an imported file. It returns nil for a table, and for a file that is not to be followed.
func (im *importer) open(d syntax.Target) *syntax.File {
	path := d.File
	if im.stopped() {
		return nil
	}
	im.file = d.From
	if source.NoteInput(im.ctx, path); !im.allowed(d) || !d.Fresh() {
		return nil
	}
	if d.Format != syntax.Rows && d.Path.Name == core.StdTime && !im.exists(path) {
		return im.importTime(d.Import)
	}
	data, err := im.readFile(path)
	if err != nil {
		why := whyUnread(path, err)
		if name := strings.ToLower(d.Path.Name); strings.HasPrefix(name, "std/") || name == "time" {
			why += `; the one that is built in is "` + core.StdTime + `"`
		}
		im.errorf(d.Path, "cannot import %s: %s", path, why)
		return nil
	}
	switch src := im.decode(path, data, d.Encoding); {
	case src == nil:
	case d.Format == syntax.Rows:
		im.table(d.Import, src)
	case d.Format == syntax.Declarations:
		return im.parse(src)
	default:
		file, err := syntax.ParseClauses(im.ctx, src)
		if im.report(err); syntax.IsProlog(path) {
			im.checkProlog(file)
		}
		return file
	}
	return nil
}

// exists reports whether there is a file of the user's own. A model's Sources, read again, have the built-in text there.
func (im *importer) exists(path string) bool {
	data, err := im.readFile(path)
	return string(data) != StdTime && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) && !errors.Is(err, syscall.EISDIR)
}

// StdTime is the text of [core.StdTime].
//
//go:embed std/time.coda
var StdTime string

func (im *importer) importTime(d *syntax.Import) *syntax.File {
	if im.time != nil {
		return nil
	}
	im.time = source.NewFile(core.StdTime, StdTime)
	im.model.Sources[core.StdTime], im.model.TimeImport = StdTime, im.pos(d)
	return im.parse(im.time)
}

// allowed checks an import before its file is read.
func (im *importer) allowed(t syntax.Target) bool {
	d, path := t.Import, t.File
	switch kind := strings.ToLower(filepath.Ext(path)); {
	case t.Cycle != nil:
		im.errorf(d.Path, "import cycle: %s imports %s", t.Cycle[0], strings.Join(append(t.Cycle[1:], t.Cycle[0]), ", which imports "))
	case t.TooDeep:
		im.errorf(d.Path, "imports are nested more than %d deep", syntax.MaxImportDepth)
	case kind == ".xlsx" || kind == ".xls" || kind == ".ods" || kind == ".numbers":
		im.errorf(d.Path, "cannot import a workbook: save the sheet as CSV")
	case d.As == nil && (kind == ".csv" || kind == ".tsv"):
		im.errorf(d.Path, "a table needs a predicate for its rows: write `import %q as name`", d.Path.Name)
	case d.As != nil && (kind == ".coda" || kind == ".dl" || syntax.IsProlog(path)):
		im.errorf(d.As, "`as` names the rows of a table, and a %s file is none", kind)
	default:
		return true
	}
	return false
}

func (im *importer) table(d *syntax.Import, src *source.File) {
	t, err := syntax.ParseTable(im.ctx, src, d)
	if im.report(err); err != nil {
		return
	}
	im.tables = append(im.tables, table{d.As.Name, t})
	for _, w := range t.Warnings {
		im.warnAt(w.Pos, "%s", w.Message)
	}
}

func whyUnread(path string, err error) string {
	if errors.Is(err, fs.ErrNotExist) {
		entries, _ := os.ReadDir(filepath.Dir(path)) // no folder, no hint
		var names []string
		for _, entry := range entries {
			if ext := filepath.Ext(entry.Name()); !entry.IsDir() && (filepath.Ext(path) == "" || strings.EqualFold(ext, filepath.Ext(path))) {
				names = append(names, entry.Name())
			}
		}
		return "no such file" + source.DidYouMean(filepath.Base(path), names)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return err.Error()
}

// checkTotalsOfTables warns where rows that give one fact are counted or summed.
func (r *resolver) checkTotalsOfTables() {
	for _, t := range r.tables {
		totalled := false
		for i := 0; t.Repeat.Message != "" && i < len(r.decls); i++ {
			syntax.Walk(r.decls[i].Decl, func(n syntax.Node) bool {
				if total, ok := n.(*syntax.Term); ok && (total.Op == datalog.Count || total.Op == datalog.Sum) {
					totalled = totalled || slices.ContainsFunc(total.Goal.Literals, func(l *syntax.Literal) bool {
						return l.Atom != nil && l.Atom.Name.Name == t.name
					})
				}
				return !totalled
			})
		}
		if totalled {
			r.warnAt(t.Repeat.Pos, "%s", t.Repeat.Message)
		}
	}
}
