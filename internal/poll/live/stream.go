package live

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
)

// listEnd closes a list, and the object whose last member it is.
const listEnd = "]}"

// jsonStream sends a JSON reply piece by piece. A client that stops reading then holds on to one
// meter's text, however many meters there are. After its first error a stream sends nothing more.
type jsonStream struct {
	out io.Writer
	err error
	// needsComma is true if the open list has an item already.
	needsComma bool
}

func newJSONStream(w http.ResponseWriter) *jsonStream {
	w.Header().Set("Content-Type", "application/json")
	return &jsonStream{out: w}
}

// openList sends an object whose last member is an empty list, and leaves that list open for items.
func (s *jsonStream) openList(object any) {
	text, err := json.Marshal(object)
	start, endsWithList := bytes.CutSuffix(text, []byte(listEnd))
	if err == nil && !endsWithList {
		err = fmt.Errorf("%T does not end with a list", object)
	}

	s.writeItem(start, err)
	s.needsComma = false
}

// closeList closes the list and the object that openList has left open.
func (s *jsonStream) closeList() {
	s.write([]byte(listEnd))
	s.needsComma = true
}

// writeMeters adds each meter to the open list, in the form that encode gives it.
func (s *jsonStream) writeMeters(meters []*meterTracker, encode func(*meterTracker) ([]byte, error)) {
	for _, tracker := range meters {
		if s.err != nil {
			return
		}
		text, err := encode(tracker)
		s.writeItem(text, err)
	}
}

// finish ends the reply. After an error it breaks the connection, so that no client takes a part of
// the reply for the whole.
func (s *jsonStream) finish() {
	s.write([]byte("\n"))
	if s.err != nil {
		panic(http.ErrAbortHandler)
	}
}

// writeItem adds an item to the open list. encodeErr is the error of encoding that item.
func (s *jsonStream) writeItem(text []byte, encodeErr error) {
	if s.err == nil {
		s.err = encodeErr
	}
	if s.needsComma {
		s.write([]byte(","))
	}
	s.write(text)
	s.needsComma = true
}

func (s *jsonStream) write(text []byte) {
	if s.err == nil {
		_, s.err = s.out.Write(text)
	}
}
