package models_test

import (
	"context"
	"fmt"
	"io/fs"
	"log"

	"github.com/codacheck/coda/explore"
	"github.com/codacheck/coda/models"
	"github.com/codacheck/coda/semantics"
)

func ExampleFiles() {
	ctx := context.Background()
	embedded := semantics.Options{ReadFile: func(name string) ([]byte, error) { return fs.ReadFile(models.Files(), name) }}
	model, err := semantics.Load(ctx, "12-inventory.coda", embedded)
	if err != nil {
		log.Fatal(err)
	}
	report, err := explore.Check(ctx, model, explore.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("till_offline is", report.Verdict("till_offline"))
	// Output: till_offline is violated
}
