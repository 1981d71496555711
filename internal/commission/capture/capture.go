// Package capture stores the exchanges with one meter, so that they can be served again.
package capture

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/wattline/wattline/internal/shared/textfile"
)

// Version is that of the format which is written. Every earlier one must stay readable.
const Version = 1

// File is a capture.
type File struct {
	Version int       `json:"capture_version"`
	Time    time.Time `json:"time"`
	// Model is what the meter was taken for, if anything.
	Model     string     `json:"model"`
	SlaveID   byte       `json:"slave_id"`
	Exchanges []Exchange `json:"exchanges"`
}

// Exchange is a request and its reply.
type Exchange struct {
	Request PDU `json:"request"`
	Reply   PDU `json:"reply"`
}

// PDU is a function code and its data. In a file it is hexadecimal.
type PDU []byte

// MarshalText implements [encoding.TextMarshaler].
func (p PDU) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "% X", []byte(p)), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *PDU) UnmarshalText(text []byte) (err error) {
	if *p, err = hex.DecodeString(strings.ReplaceAll(string(text), " ", "")); err != nil {
		return fmt.Errorf("expected hexadecimal bytes, got %q", text)
	}
	return nil
}

// Record adds an exchange.
func (f *File) Record(request, reply []byte) {
	f.Exchanges = append(f.Exchanges, Exchange{bytes.Clone(request), bytes.Clone(reply)})
}

// Save writes the file.
func (f *File) Save(path string) error {
	f.Version = Version
	data, err := json.MarshalIndent(f, "", "  ")
	if err == nil {
		err = os.WriteFile(path, append(data, '\n'), 0o666)
	}
	if err != nil {
		return fmt.Errorf("cannot save the capture: %w", err)
	}
	return nil
}

// Load reads a file.
func Load(path string) (File, error) {
	const longestPDU = 253
	var f File
	data, err := textfile.Read(path)
	if err != nil {
		return f, err
	}
	switch err := json.Unmarshal(data, &f); {
	case f.Version > Version:
		return f, fmt.Errorf("%s is a capture of version %d; this wattline reads up to %d", path, f.Version, Version)
	case err != nil:
		return f, fmt.Errorf("%s is no capture: %w", path, err)
	case f.Version < 1:
		return f, fmt.Errorf("%s is no capture: it lacks capture_version", path)
	}
	for i, x := range f.Exchanges {
		if len(x.Request) < 1 || len(x.Reply) < 2 || max(len(x.Request), len(x.Reply)) > longestPDU {
			return f, fmt.Errorf("%s: exchange %d is no whole request and reply", path, i+1)
		}
	}
	return f, nil
}
