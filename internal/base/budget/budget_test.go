package budget

import (
	"context"
	"errors"
	"testing"
)

func TestWatchEndsWorkThatOutgrowsItsLimit(t *testing.T) {
	const more = 1 << 30
	ctx, cancel := Watch(t.Context(), Used()+more/2)
	defer cancel()
	if err := errors.Join(Reserve(ctx, more/8), ctx.Err()); err != nil {
		t.Fatal(err)
	}
	if _, refused := errors.AsType[*Exceeded](Reserve(ctx, more)); !refused {
		t.Error("too much was reserved")
	}
	Mapped(more)
	defer Mapped(-more)
	<-ctx.Done()
	if _, exceeded := errors.AsType[*Exceeded](context.Cause(ctx)); !exceeded {
		t.Error(context.Cause(ctx))
	}
}

func TestGraceOutlivesItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	grace, release := Grace(ctx)
	if grace.Err() != nil {
		t.Error("it ended with its context")
	}
	if release(); grace.Err() == nil {
		t.Error("it did not end when released")
	}
}
