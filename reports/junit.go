package reports

import (
	"context"
	"encoding/xml"
	"io"
	"strings"

	"github.com/codacheck/coda/internal/lang/source"
	"github.com/codacheck/coda/internal/present/story"
	"github.com/codacheck/coda/internal/search/result"
)

// A model is a suite, and each property is a test. An unknown verdict is an error,
// since CI systems count a skipped test as no failure.

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	junitTally
	Suites []junitSuite `xml:"testsuite"`
}

type junitTally struct {
	Name     string `xml:"name,attr"`
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Skipped  int    `xml:"skipped,attr"`
}

type junitSuite struct {
	junitTally
	Cases    []junitCase `xml:"testcase"`
	Warnings *junitText  `xml:"system-err"`
}

type junitCase struct {
	Name    string     `xml:"name,attr"`
	Class   string     `xml:"classname,attr"`
	File    string     `xml:"file,attr"`
	Line    int        `xml:"line,attr,omitempty"`
	Failure *junitText `xml:"failure"`
	Error   *junitText `xml:"error"`
	Skipped *junitText `xml:"skipped"`
	Output  *junitText `xml:"system-out"`
}

type junitText struct {
	Message string `xml:"message,attr,omitempty"`
	Text    string `xml:",chardata"`
}

func (t *junitTally) count(c junitCase) {
	t.Tests++
	switch {
	case c.Failure != nil:
		t.Failures++
	case c.Error != nil:
		t.Errors++
	case c.Skipped != nil:
		t.Skipped++
	}
}

func writeJUnit(_ context.Context, w io.Writer, results []Result, opts Options) error {
	all := junitSuites{junitTally: junitTally{Name: "coda"}}
	for r := range combinations(results, opts, mostSuites) {
		suite := junitSuiteOf(r, opts)
		for _, c := range suite.Cases {
			suite.count(c)
			all.count(c)
		}
		all.Suites = append(all.Suites, suite)
	}
	text, err := xml.MarshalIndent(all, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(text)+"\n")
	}
	return err
}

func junitSuiteOf(r Result, opts Options) (suite junitSuite) {
	raised, report := alerts(r, opts), r.report()
	if r.Path == "" && report != nil {
		r.Path = report.Model.Path
	}
	suite.Name = source.Sanitize(r.label(portablePath(r.Path)))
	// test returns a case with the name of a rule, and the alerts of that rule as one text.
	test := func(rule string) (c junitCase, said *junitText) {
		c = junitCase{Name: rule, Class: suite.Name, File: source.Sanitize(portablePath(r.Path))}
		var texts []string
		for _, a := range raised {
			if a.rule != rule {
				continue
			}
			if said == nil {
				said = &junitText{Message: a.headline}
				c.File, c.Line = source.Sanitize(portablePath(a.pos.Filename)), a.pos.Line
			}
			texts = append(texts, source.Sanitize(a.pos.String())+": "+a.text())
		}
		if said != nil {
			said.Text = strings.Join(texts, "\n\n")
		}
		return c, said
	}
	if report == nil {
		c, said := test(raised[0].rule)
		c.Error = said
		suite.Cases = append(suite.Cases, c)
		return suite
	}
	for _, p := range report.Properties {
		c, said := test(p.Name)
		switch {
		case said != nil:
			c.Failure = said
		case p.Verdict == result.Unknown:
			c.Error = &junitText{"no verdict", source.Sanitize(whyUndecided(report))}
		case p.Verdict == result.Skipped:
			c.Skipped = &junitText{}
		case p.Expected && len(p.Findings) > 0:
			headline := source.Sanitize(story.Headline(p, p.Findings[0]))
			c.Output = &junitText{Text: "violated, as expected: " + headline + "\n\n" + told(report, opts, p, p.Findings[0])}
		case p.Expected:
			c.Output = &junitText{Text: "violated, as expected"}
		}
		suite.Cases = append(suite.Cases, c)
	}
	if c, said := test(ruleWarning); opts.Strict {
		c.Failure = said
		suite.Cases = append(suite.Cases, c)
	} else if said != nil {
		suite.Warnings = &junitText{Text: said.Text}
	}
	return suite
}
