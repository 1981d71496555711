package lpfile

import (
	"bytes"
	"math"
	"slices"
	"time"
)

// Nearly every line repeats the measurement and tags of an earlier one, and holds plain numbers.
// Such a line is read here, three times as fast. Any other, and so every damaged one, goes to the decoder.

// head is what a measurement and its tags stand for. meter is nil if nothing is needed of them.
type head struct {
	meter *meterName
	model string
}

// headLength returns that of the text before the first space that is not escaped, or 0.
func headLength(entry []byte) int {
	for end := 0; ; end++ {
		n := bytes.IndexByte(entry[end:], ' ')
		if end += n; n <= 0 || entry[0] <= '#' {
			return 0
		}
		if entry[end-1] != '\\' {
			return end
		}
	}
}

// remember notes the head of the entry that was just parsed.
func (r *Reader) remember(entry []byte) {
	const mostHeads = 100_000
	if end := headLength(entry); r.entry && end > 0 && len(r.heads) < mostHeads {
		h := head{model: r.model}
		if r.needed {
			h.meter = r.meter
		}
		r.heads[string(entry[:end])] = h
	}
}

// parsePlain reports whether it could read an entry, which ends in a line feed.
func (r *Reader) parsePlain(entry []byte) bool {
	end := headLength(entry)
	h, known := r.heads[string(entry[:end])]
	if !known {
		return false
	}
	var fields []string
	if r.meter, r.model, r.values = h.meter, h.model, r.values[:0]; h.meter != nil {
		fields = h.meter.fields
	}
	for separator := byte(','); separator == ','; separator = entry[end] {
		start := end + 1
		for end = start; entry[end] >= '0' && entry[end] <= '9' || entry[end] >= '_' && entry[end] <= 'z'; {
			end++
		}
		if end == start || entry[end] != '=' {
			return false
		}
		key := entry[start:end]
		number, length := leadingNumber(entry[end+1:])
		if end += 1 + length; length == 0 {
			return false
		}
		if i := slices.IndexFunc(fields, func(f string) bool { return f == string(key) }); i >= 0 {
			r.values = append(r.values, value{fields[i], number})
		}
	}
	if entry[end] != ' ' {
		return false
	}
	stamp, length := leadingDigits(entry[end+1:], 0)
	unit := uint64(r.Precision.Duration())
	r.time = time.Unix(0, int64(stamp*unit))
	return length > 0 && length < 20 && len(bytes.TrimSuffix(entry[end+1+length:len(entry)-1], []byte("\r"))) == 0 && stamp <= math.MaxInt64/unit
}

// leadingDigits appends them to n.
func leadingDigits(text []byte, n uint64) (_ uint64, length int) {
	for ; length < len(text) && text[length]-'0' <= 9; length++ {
		n = 10*n + uint64(text[length]-'0')
	}
	return n, length
}

// leadingNumber reads up to 15 digits, or gives a length of 0. Both terms of the division are exact then, so it rounds as a full parser does.
func leadingNumber(text []byte) (number float64, length int) {
	const mostDigits = 15
	sign, places := 1.0, 0
	if text[0] == '-' {
		sign, length = -1, 1
	}
	n, digits := leadingDigits(text[length:], 0)
	switch length += digits; text[length] {
	case '.':
		n, places = leadingDigits(text[length+1:], n)
		length += 1 + places
	case 'i':
		length++
	}
	if digits == 0 || digits+places > mostDigits {
		return 0, 0
	}
	return sign * float64(n) / math.Pow10(places), length
}
