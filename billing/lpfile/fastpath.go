package lpfile

import (
	"bytes"
	"math"
	"time"
)

// Nearly every line repeats the series key (the measurement and the tags) of an earlier line, and
// holds only plain numbers. The fast path reads such a line three times as fast as the decoder.
// It gives up on any other line, so the decoder still sees and reports every damaged one.

const (
	// maxKnownSeries is how many series keys the fast path remembers, which bounds its memory.
	maxKnownSeries = 100_000

	// maxNumberDigits is the most digits of a number on the fast path. Up to here, the digits and the
	// power of ten are both exact as floats, so their quotient is rounded as a full parser rounds it.
	maxNumberDigits = 15
	// maxTimestampDigits is the most digits that cannot overflow a uint64.
	maxTimestampDigits = 19
)

// knownSeries is what the decoder has made of a series key.
type knownSeries struct {
	// meter is nil if nothing is needed of the series.
	meter *meter
	model string
}

// seriesKey returns the text of an entry before its first unescaped space.
// The result is empty if the entry starts in an unusual way, or has no such space.
// The entry must not be empty. A whole entry never is, because it ends with a line feed.
func seriesKey(entry []byte) []byte {
	// The bytes up to '#' are the control characters, the space, '!', '"' and the start of a comment.
	startsUnusually := entry[0] <= '#'
	if startsUnusually {
		return nil
	}

	searchFrom := 0
	for {
		distance := bytes.IndexByte(entry[searchFrom:], ' ')
		if distance <= 0 {
			return nil // There is no further space, or it comes directly after an escaped one.
		}
		space := searchFrom + distance
		if entry[space-1] != '\\' {
			return entry[:space]
		}
		searchFrom = space + 1
	}
}

// rememberSeries lets the fast path read later entries that have the same series key as this one.
// The entry must have just been decoded into r.point.
func (r *Reader) rememberSeries(entry []byte) {
	key := seriesKey(entry)
	if len(key) > 0 && len(r.seriesByKey) < maxKnownSeries {
		r.seriesByKey[string(key)] = knownSeries{meter: r.point.meter, model: r.point.model}
	}
}

// parseFast parses an entry into r.point, and reports whether it could. The entry must end with a
// line feed, because parsePlainFields and leadingNumber rely on that byte to stop them.
func (r *Reader) parseFast(entry []byte) bool {
	key := seriesKey(entry)
	series, isKnown := r.seriesByKey[string(key)]
	if !isKnown {
		return false
	}
	r.point.reset()
	r.point.meter = series.meter
	r.point.model = series.model

	fieldsAndTimestamp := entry[len(key)+len(" "):]
	timestampText, ok := r.point.parsePlainFields(fieldsAndTimestamp)
	if !ok {
		return false
	}

	r.point.time, ok = parsePlainTimestamp(timestampText, r.Precision.Duration())
	return ok
}

// parsePlainFields reads fields such as "a=1.5,b=2i" and the space after them, and adds the needed
// ones to the point. It returns the text that follows, or false if any field is not of that form.
// The text must end with a line feed, which stops each scan before the end of the slice.
func (p *point) parsePlainFields(text []byte) (rest []byte, ok bool) {
	for {
		keyLength := 0
		for isPlainKeyByte(text[keyLength]) {
			keyLength++
		}
		if keyLength == 0 || text[keyLength] != '=' {
			return nil, false
		}
		key := text[:keyLength]
		text = text[keyLength+len("="):]

		number, numberLength := leadingNumber(text)
		if numberLength == 0 {
			return nil, false
		}
		if field, isNeeded := p.neededField(key); isNeeded {
			p.add(field, number)
		}

		separator := text[numberLength]
		text = text[numberLength+1:]
		if separator != ',' {
			return text, separator == ' '
		}
	}
}

// parsePlainTimestamp reads a timestamp that counts in the given unit. It reports false unless text
// holds only digits and the end of the line, and the time fits in 64 bits of nanoseconds.
func parsePlainTimestamp(text []byte, unit time.Duration) (time.Time, bool) {
	count, digits := appendDigits(0, text)
	if digits == 0 || digits > maxTimestampDigits {
		return time.Time{}, false
	}

	rest := string(text[digits:])
	endsLine := rest == "\n" || rest == "\r\n"
	fits := count <= math.MaxInt64/uint64(unit)
	if !endsLine || !fits {
		return time.Time{}, false
	}
	return time.Unix(0, int64(count)*int64(unit)), true
}

// leadingNumber reads a number such as 12, -1.5 or 7i at the start of text, and returns how many
// bytes it takes. The length is 0 if there is no such number, or if it has too many digits.
// The text must end with a line feed, so that some byte always follows the number.
func leadingNumber(text []byte) (number float64, length int) {
	sign := 1.0
	if text[0] == '-' {
		sign = -1
		length++
	}

	mantissa, wholeDigits := appendDigits(0, text[length:])
	length += wholeDigits

	decimals := 0
	switch text[length] {
	case '.':
		length++
		mantissa, decimals = appendDigits(mantissa, text[length:])
		length += decimals
	case 'i': // This suffix marks an integer.
		length++
	}

	if wholeDigits == 0 || wholeDigits+decimals > maxNumberDigits {
		return 0, 0
	}
	return sign * float64(mantissa) / math.Pow10(decimals), length
}

// appendDigits appends the decimal digits at the start of text to n, so that 12 and "34," give 1234.
// It also returns how many digits there were.
func appendDigits(n uint64, text []byte) (result uint64, digits int) {
	for digits < len(text) && isDigit(text[digits]) {
		n = 10*n + uint64(text[digits]-'0')
		digits++
	}
	return n, digits
}

func isDigit(c byte) bool {
	return '0' <= c && c <= '9'
}

// isPlainKeyByte reports whether c is one of the bytes that Wattline's own field keys consist of.
func isPlainKeyByte(c byte) bool {
	isLowerCase := 'a' <= c && c <= 'z'
	return isLowerCase || c == '_' || isDigit(c)
}
