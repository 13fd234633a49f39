package order

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// shuffled gives n variables random numbers, so that the caller's order is no help. A variable's family is its place modulo families.
type shuffled struct {
	*Graph
	numbers []int
}

func newShuffled(n, families int, seed uint64) shuffled {
	numbers, variables := rand.New(rand.NewPCG(seed, 1)).Perm(n), make([]Variable, n)
	for i, number := range numbers {
		variables[number] = Variable{Age: i, Family: i % families}
	}
	return shuffled{New(variables, func(int) {}), numbers}
}

func (s shuffled) join(group ...int) {
	for i, v := range group {
		group[i] = s.numbers[v]
	}
	s.Join(group)
}

// places returns where each variable ends up.
func (s shuffled) places() (places []int) {
	row := s.Arrange()
	for _, number := range s.numbers {
		places = append(places, slices.Index(row, number))
	}
	return places
}

func TestAChainIsLaidOutWithItsSourceAtTheBottom(t *testing.T) {
	const n = 40
	for seed := range uint64(20) {
		g := newShuffled(n, 1, seed)
		for i := range n - 1 {
			g.join(i, i+1)
		}
		for i, place := range g.places() {
			if place != n-1-i {
				t.Fatalf("seed %d: variable %d is at %d", seed, i, place)
			}
		}
	}
}

func TestAHubGoesOnTopOfItsOwnPart(t *testing.T) {
	const size = 21 // a hub and ten pairs
	g := newShuffled(2*size, size, 1)
	for _, hub := range []int{0, size} {
		for i := hub + 1; i < hub+size; i += 2 {
			g.join(hub, i, i+1)
		}
	}
	places := g.places()
	for _, hub := range []int{0, size} {
		for i := hub + 1; i < hub+size; i += 2 {
			if below := places[i] - places[hub]; below < 1 || below >= size || max(places[i]-places[i+1], places[i+1]-places[i]) != 1 {
				t.Fatalf("the places are %v", places)
			}
		}
	}
}

func TestMailboxesStayWithTheirProcesses(t *testing.T) {
	const processes, own = 7, 4
	g := newShuffled(processes*own, own, 2)
	for p := range processes {
		for k := range own - 1 {
			g.join(p*own+k, p*own+k+1)
		}
		for q := range processes {
			if q != p {
				g.join(p*own, q*own, q*own+1)
			}
		}
	}
	places := g.places()
	for process := range slices.Chunk(places, own) {
		if slices.Max(process)-slices.Min(process) != own-1 || len(g.Hubs) > 0 {
			t.Fatalf("the places are %v, and the hubs %v", places, g.Hubs)
		}
	}
}
