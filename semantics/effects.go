package semantics

import (
	"github.com/codacheck/coda/datalog"
	"github.com/codacheck/coda/internal/lang/core"
)

// Blocks of effects, which the paper leaves abstract: those of an event, and of `atomic`.

// Atomic: ⟨C, atomic { effects }⟩ → ⟨C′, ()⟩, where the effects lead from C to C′.
func atomic(c config, e *core.Expr) reduction {
	values, other := e.Consts()
	if other != nil {
		return c.wrong(other, inAtom)
	}
	effects, fault := core.BindEffects(e.Site.Effects, e.Site.Inputs, values)
	if fault != nil {
		d := c.fail(fault.Message)
		d.fault = fault
		return d
	}
	d := c.becomes(core.AtomicRule, core.UnitValue())
	d.Effects = effects
	return d
}

func (rules) Expand(effects []core.Effect, ask core.Oracle) ([]core.Effect, *core.Fault) {
	if !core.Conditional(effects) {
		return effects, nil
	}
	var ground []core.Effect
	solutions := map[*core.Goal][][]datalog.Const{}
	for _, e := range effects {
		if e.For == nil {
			ground = append(ground, e)
			continue
		}
		if _, asked := solutions[e.For]; !asked {
			solutions[e.For] = ask(e.For.Goal, e.Inputs)
		}
		for _, solution := range solutions[e.For] {
			one, fault := e.Ground(solution)
			if fault != nil {
				return nil, fault
			}
			ground = append(ground, one)
		}
	}
	return ground, nil
}

func (r rules) Fail(from core.Control, l core.Label, fault *core.Fault) core.Move {
	to := from
	to.Fault, l.Effects = fault, nil
	if l.Rule == core.Eman {
		to.Flag = r.model.Printed
		return core.Move{Label: l, To: to}
	}
	l.Axiom = core.ErrorRule
	to.Flag = from.Flag && from.Turn().Depth() == 0 && (r.model.Printed || l.Rule == core.Ehdr1) // as after any other step
	return core.Move{Label: l, To: to}
}

func (r rules) Apply(c datalog.Context, effects []core.Effect) datalog.Context {
	for _, e := range effects {
		if e.Retract {
			c = c.Flip(r.model.Datalog.Stored(c, e.Atom)...)
		} else {
			c = tell(c, e.Fact(r.model.Datalog))
		}
	}
	return c
}

func tell(c datalog.Context, f *datalog.Fact) datalog.Context {
	if f == nil || c.Has(f) {
		return c
	}
	return c.Flip(f)
}
