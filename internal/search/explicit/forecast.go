package explicit

import "context"

// In a race, work that is sure to come is as good as done: the sooner it is reported, the sooner a hopeless search gives way.
//
// The layers of a finite search mostly rise and fall like a bell, and the share of the states that wait tells where it is.
// While they grow exponentially, that share stays as the states double. At the peak it halves. If it falls by a
// part p of itself, the whole search takes about 1/(2p) times the work so far, and mostly more.
// A wrong forecast costs only time, and it depends on the log alone, so not on the machine.

// A forecast watches the states that wait.
type forecast struct {
	after   int64 // there is none until so much work is done
	samples [3]sample
}

type sample struct{ states, waiting int64 }

// Queues that fill look the same as sensors that multiply, until they are suddenly full. So a forecast is at most so many times the work.
const mostForeseen = 4

type forecastKey struct{}

// Foreseeing returns a context in which a search, once it has done some work, also reports the work that it foresees.
func Foreseeing(ctx context.Context, after int64) context.Context {
	return context.WithValue(ctx, forecastKey{}, after)
}

func forecastOf(ctx context.Context) *forecast {
	if after, ok := ctx.Value(forecastKey{}).(int64); ok {
		return &forecast{after: after}
	}
	return nil
}

// note is told of each round. It takes a sample whenever the states have grown by √2, so the first and the last are a doubling apart.
func (f *forecast) note(states, waiting int) {
	if now := (sample{int64(states), int64(waiting)}); 5*now.states >= 7*f.samples[2].states {
		f.samples = [3]sample{f.samples[1], f.samples[2], now}
	}
}

// total returns a low estimate of the work of the whole search.
func (f *forecast) total(done int64) int64 {
	if done < f.after {
		return done
	}
	const whole = 1 << 16
	share := func(s sample) int64 { return whole * s.waiting / max(s.states, 1) }
	before, now := share(f.samples[0]), share(f.samples[2])
	// A narrow search goes up and down by chance, so a small share promises little.
	sixteenths := min(8*before/max(before-now, 1), 16*mostForeseen, 16*64*now/whole)
	return max(done/16*sixteenths, done)
}
