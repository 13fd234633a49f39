package plan

// A journal is a file of JSON lines, one for each finished unit, that is only ever
// appended to. A line has a key, which is a hash of all that its outcome depends on,
// and a checksum. So nothing need be decided about the file as a whole: a line that
// is stale is never asked for, and one that is half written does not check.

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/codacheck/coda/cmd/internal/record"
	"github.com/codacheck/coda/internal/present/document"
)

// A Journal keeps the outcomes of units as they end. A nil Journal keeps none.
type Journal struct {
	// Kept counts the units that need no check, and Unused the lines that are of no help with any.
	Kept, Unused int

	plan     *Plan
	limits   string
	file     *os.File
	synced   time.Time
	models   map[*Model]string // the part of a key that a model's units share
	outcomes map[int]record.Outcome
}

type entry struct {
	Kind    string `json:"kind"`
	Version int    `json:"version"`
	Key     string `json:"key"`
	Limits  string `json:"limits,omitempty"` // if they cut the check off
	record.Outcome
	Sum string `json:"sum"`
}

// opening is how every line begins.
const opening = `{"kind":"resume",`

// OpenJournal reads what a file has on some units, and makes it ready for more.
// A check that was cut off is kept too, but only for a run with the same limits.
func (p *Plan) OpenJournal(path string, units []int, limits string) (*Journal, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("cannot resume from %s: it is not a regular file", path)
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, journalError(path, err)
	}
	j := &Journal{plan: p, limits: limits, file: file, models: map[*Model]string{}, outcomes: map[int]record.Outcome{}}
	if err := j.read(units); err != nil {
		return nil, errors.Join(journalError(path, err), file.Close())
	}
	return j, nil
}

func journalError(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot keep results in %s: %w", path, err)
}

func (j *Journal) read(units []int) error {
	wanted, shared := map[string]int{}, records{}
	for _, unit := range units {
		wanted[j.key(unit)] = unit
	}
	lines, ours, ended := 0, false, true
	for reader := bufio.NewReader(j.file); ; {
		line, err := reader.ReadBytes('\n')
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if len(line) == 0 {
			break
		}
		lines, ended = lines+1, err == nil
		// After a power cut, what was not yet on the disk may read as zeros.
		text := string(bytes.Trim(line, "\x00\r\n"))
		n := min(len(text), len(opening))
		ours = ours || text[:n] == opening[:n] && (n > 0 || !ended)
		var e entry
		if json.Unmarshal(line, &e) != nil || e.Record == nil || e.Sum != e.sum() || e.Version != document.Version {
			continue
		}
		if unit, ok := wanted[e.Key]; ok && (e.Record.Cut() == nil || e.Limits == j.limits) {
			e.Record = shared.shared(e.Record)
			j.outcomes[unit] = e.Outcome
		}
	}
	j.Kept, j.Unused = len(j.outcomes), lines-len(j.outcomes)
	if lines > 0 && !ours {
		return errors.New("it was not written by --resume; name another file, or remove it")
	}
	if !ended {
		_, err := j.file.WriteString("\n")
		return err
	}
	return nil
}

func (e entry) sum() string {
	e.Sum = ""
	return record.Digest(e)
}

// key does not depend on the rest of the sweep, which may so gain or lose values and models.
func (j *Journal) key(unit int) string {
	p := j.plan
	m, combination := p.locate(unit)
	if j.models[m] == "" {
		flags := p.Flags.of(m)
		flags.Strict = false
		j.models[m] = record.Digest([]string{p.Build, record.Digest(flags), record.Digest(m.Files)})
	}
	part := ""
	if p.Parts > 1 {
		part = fmt.Sprint(unit, "/", p.Parts)
	}
	return record.Digest([]string{j.models[m], m.grid.Name(m.Path, combination), part})
}

func (j *Journal) find(unit int) (outcome record.Outcome, found bool) {
	if j != nil {
		outcome, found = j.outcomes[unit]
	}
	return outcome, found
}

func (j *Journal) keep(unit int, outcome record.Outcome) error {
	if j == nil {
		return nil
	}
	// Why a file could not be read is not among what a key is made of.
	if m, _ := j.plan.locate(unit); m.Error != nil {
		return nil
	}
	e := entry{Kind: "resume", Version: document.Version, Key: j.key(unit), Outcome: outcome}
	if outcome.Record.Cut() != nil {
		e.Limits = j.limits
	}
	e.Sum = e.sum()
	var line bytes.Buffer
	err := document.Write(&line, e, false)
	if err == nil {
		_, err = j.file.Write(line.Bytes())
	}
	// A write outlives its process. To outlive its machine takes a wait that quick checks cannot each afford.
	if err == nil && time.Since(j.synced) > time.Second {
		err, j.synced = j.file.Sync(), time.Now()
	}
	return journalError(j.file.Name(), err)
}

// Close closes the file.
func (j *Journal) Close() error {
	if j == nil {
		return nil
	}
	return journalError(j.file.Name(), j.file.Close())
}
