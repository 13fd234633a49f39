package reports

import (
	"context"
	"fmt"
	"go/token"
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/document"
	"github.com/codacheck/coda/internal/present/story"
)

// The part of SARIF 2.1.0 that coda writes.

const sarifSchema = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

const (
	longestFlow = 200    // beats
	mostResults = 25_000 // GitHub refuses a run with more
	longestRule = 250    // characters of a description, where GitHub allows 1,024
)

type sarifLog struct {
	Schema  string     `json:"$schema"`
	Version string     `json:"version"`
	Runs    []sarifRun `json:"runs"`
}

type sarifRun struct {
	Tool struct {
		Driver struct {
			Name  string      `json:"name"`
			Rules []sarifRule `json:"rules"`
		} `json:"driver"`
	} `json:"tool"`
	Invocations [1]struct {
		Successful bool `json:"executionSuccessful"`
	} `json:"invocations"`
	ColumnKind string        `json:"columnKind"`
	Results    []sarifResult `json:"results"`
	Properties struct {
		Sweeps []string `json:"sweeps"`
	} `json:"properties,omitzero"`
}

type sarifRule struct {
	ID    string       `json:"id"`
	Short sarifMessage `json:"shortDescription"`
	Full  sarifMessage `json:"fullDescription"`
	Help  sarifMessage `json:"help"`
}

type sarifMessage struct {
	Text string `json:"text"`
}

type sarifResult struct {
	RuleID     string          `json:"ruleId"`
	RuleIndex  int             `json:"ruleIndex"`
	Level      string          `json:"level"`
	Message    sarifMessage    `json:"message"`
	Locations  []sarifLocation `json:"locations"`
	CodeFlows  []sarifCodeFlow `json:"codeFlows,omitempty"`
	Properties sarifSettings   `json:"properties,omitzero"`
}

type sarifSettings struct {
	Settings map[string]string `json:"settings"`
}

type sarifLocation struct {
	Physical struct {
		Artifact struct {
			URI string `json:"uri"`
		} `json:"artifactLocation"`
		Region struct {
			Line   int `json:"startLine"`
			Column int `json:"startColumn,omitempty"`
		} `json:"region"`
	} `json:"physicalLocation"`
	Message sarifMessage `json:"message,omitzero"`
}

type sarifCodeFlow struct {
	Threads [1]struct {
		Steps []sarifStep `json:"locations"`
	} `json:"threadFlows"`
}

type sarifStep struct {
	Location sarifLocation `json:"location"`
	Order    int           `json:"executionOrder"`
}

func writeSARIF(_ context.Context, w io.Writer, results []Result, opts Options) error {
	run := sarifRun{ColumnKind: "unicodeCodePoints", Results: []sarifResult{}}
	driver := &run.Tool.Driver
	// The tool has run, whatever it found. GitHub discards every result of a run that is marked otherwise.
	driver.Name, driver.Rules, run.Invocations[0].Successful = "coda", []sarifRule{}, true
	for _, r := range results {
		if t := r.table(); t != nil {
			run.Properties.Sweeps = append(run.Properties.Sweeps, portablePath(r.Path)+" "+t.Each())
		}
		for _, a := range alerts(r, opts) {
			rule := slices.IndexFunc(driver.Rules, func(rule sarifRule) bool { return rule.ID == a.rule })
			if rule < 0 {
				rule, driver.Rules = len(driver.Rules), append(driver.Rules, sarifRuleOf(&a))
			}
			run.Results = append(run.Results, sarifResult{
				RuleID: a.rule, RuleIndex: rule, Level: a.level(), Message: sarifText(a.text()),
				Locations: []sarifLocation{sarifPlace(a.pos)}, CodeFlows: sarifFlows(&a), Properties: sarifSettings{a.settings},
			})
		}
	}
	if extra := len(run.Results) - mostResults; extra > 0 {
		slices.SortStableFunc(run.Results, func(a, b sarifResult) int { return strings.Compare(a.Level, b.Level) }) // errors first
		run.Results = run.Results[:mostResults]
		run.Results[0].Message.Text += fmt.Sprintf("\n\nThis file has no room for %s more.", story.Count(extra, "result"))
	}
	return document.Write(w, sarifLog{sarifSchema, "2.1.0", []sarifRun{run}}, true)
}

func sarifRuleOf(a *alert) sarifRule {
	meaning := story.Clip(a.meaning(), longestRule)
	help := "Run `coda check` on the model for the whole message."
	if a.property != nil {
		help = "Run `coda check MODEL --only " + a.rule + "` for the whole story, and add `--suggest` to try repairs."
	}
	return sarifRule{a.rule, sarifText(meaning), sarifText(meaning + " A result is a place where coda could not confirm this."), sarifText(help)}
}

// sarifText escapes what SARIF would read as a placeholder or a link. Anywhere
// else a backslash escapes nothing, so a bracket that cannot make a link stays as it is.
func sarifText(text string) sarifMessage {
	if strings.Contains(text, "](") {
		text = strings.NewReplacer("[", `\[`, "]", `\]`).Replace(text)
	}
	return sarifMessage{strings.NewReplacer("{", "{{", "}", "}}").Replace(text)}
}

func sarifPlace(pos token.Position) (l sarifLocation) {
	path := portablePath(pos.Filename)
	l.Physical.Artifact.URI = (&url.URL{Path: path}).String()
	if filepath.IsAbs(path) {
		l.Physical.Artifact.URI = source.FileURI(path)
	}
	l.Physical.Region.Line, l.Physical.Region.Column = pos.Line, pos.Column
	return l
}

// sarifFlows returns the story of an alert's finding, which ends at the alert's own place.
func sarifFlows(a *alert) []sarifCodeFlow {
	if a.finding == nil {
		return nil
	}
	var flow sarifCodeFlow
	steps := &flow.Threads[0].Steps
	add := func(pos token.Position, text string) {
		if pos = a.finding.Start.Model.OnDisk(pos); !pos.IsValid() { // GitHub refuses a step without a place
			pos = a.pos
		}
		step := sarifStep{sarifPlace(pos), len(*steps) + 1}
		step.Location.Message = sarifText(source.Sanitize(text))
		*steps = append(*steps, step)
	}
	beats := story.Join(story.TellFinding(a.property, a.finding), story.EndingOf(a.property, a.finding))
	for _, beat := range story.Shorten(beats, longestFlow) {
		add(beat.Pos, beat.String())
	}
	add(a.pos, story.Headline(a.property, a.finding))
	return []sarifCodeFlow{flow}
}
