package datalog

import (
	"math"
	"math/big"
	"testing"
)

func TestEveryIntegerIsItself(t *testing.T) {
	for _, n := range []int64{0, -1, math.MinInt64, math.MaxInt64, window << 32, window<<32 | 1, window<<32 | 77} {
		c := Int(n)
		_, isBool := c.Bool()
		_, isSymbol := c.Symbol()
		if got, ok := c.Int(); !ok || got != n || isBool || isSymbol || c != Int(n) {
			t.Errorf("Int(%d) is %v", n, c)
		}
	}
}

func TestArithmeticAgreesWithBigIntegers(t *testing.T) {
	edges := []int64{math.MinInt64, math.MinInt64 + 1, -1 << 32, -7, -2, -1, 0, 1, 2, 7, 1 << 31, 1 << 32, math.MaxInt64}
	exact := map[Op]func(z, x, y *big.Int) *big.Int{
		Add: (*big.Int).Add, Sub: (*big.Int).Sub, Mul: (*big.Int).Mul, Div: (*big.Int).Quo, Mod: (*big.Int).Rem}
	for op, compute := range exact {
		for _, x := range edges {
			for _, y := range edges {
				got, err := op.Apply(Int(x), Int(y))
				defined := y != 0 || op != Div && op != Mod
				want := new(big.Int)
				if defined {
					defined = compute(want, big.NewInt(x), big.NewInt(y)).IsInt64()
				}
				if defined != (err == nil) || defined && got != Int(want.Int64()) {
					t.Errorf("%d %s %d = %v, %v; want %v", x, op, y, got, err, want)
				}
			}
		}
	}
}

func TestSymbolsAreQuotedWhereTheyMustBe(t *testing.T) {
	for text, want := range map[string]string{
		"café": "café", "Big": `"Big"`, "two words": `"two words"`, "true": `"true"`, "7": `"7"`, "": `""`, "\x1b[0m": `"\x1b[0m"`,
	} {
		if got := Symbol(text).String(); got != want {
			t.Errorf("%q is written %s, want %s", text, got, want)
		}
	}
}
