package core

// Sealed hides a value from other modules. A public type defined as a Sealed[T]
// shows only its own methods, while coda's packages can still Open it.
type Sealed[T any] struct {
	inner T //nolint:unused // Seal and Open reach it by conversion
}

// Seal wraps v as the public type S.
func Seal[S ~struct{ inner T }, T any](v T) S { return S{v} }

// Open returns what a public type wraps.
func Open[S ~struct{ inner T }, T any](s S) T { return struct{ inner T }(s).inner }
