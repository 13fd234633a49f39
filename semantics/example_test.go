package semantics_test

import (
	"context"
	"fmt"
	"log"

	"github.com/codacheck/coda/semantics"
)

func ExampleState_Next() {
	ctx := context.Background()
	read := func(string) ([]byte, error) { return []byte(`context { up. } main = adapt { <- up. 1 + 1 }`), nil }
	model, err := semantics.Load(ctx, "sum.coda", semantics.Options{ReadFile: read})
	if err != nil {
		log.Fatal(err)
	}
	for state := range model.Initial() {
		for {
			steps, err := state.Next(ctx, 1)
			if err != nil || len(steps) == 0 {
				break
			}
			state = steps[0].To()
			fmt.Println(steps[0].Axiom(), state)
		}
	}
	// Output:
	// VaApp3 ⟨ε, {}, {up}, ⟦1 + 1 | up⟧⟩
	// Op ⟨ε, {}, {up}, ⟦2 | up⟧⟩
	// Brk2 ⟨ε, {}, {up}, 2⟩
}
