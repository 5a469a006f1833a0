package serial

import (
	"errors"
	"fmt"
)

var (
	// ErrMalformed marks a Data whose bytes do not form a value of its type.
	ErrMalformed = errors.New("malformed serialized value")

	errTooLong = errors.New("cannot serialize more than 2,147,483,647 items or bytes in one value")
	// errMismatch becomes a TypeError once both types are known.
	errMismatch = errors.New("type mismatch")
)

// TypeError reports a stored value that the wanted Go type cannot hold exactly.
type TypeError struct {
	Stored TypeID
	Wanted string
	Err    error // why JSON did not fit; otherwise nil
}

func (e *TypeError) Error() string {
	text := fmt.Sprintf("the stored %v value does not fit Go type %s", e.Stored, e.Wanted)
	if e.Err != nil {
		text += ": " + e.Err.Error()
	}
	return text
}

func (e *TypeError) Unwrap() error { return e.Err }

// explain adds the stored and the wanted type to a payload reader's error.
func explain(err error, stored TypeID, wanted string) error {
	if errors.Is(err, errMismatch) {
		return &TypeError{Stored: stored, Wanted: wanted}
	}
	return fmt.Errorf("%w of type %v", err, stored)
}
