package influx

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"

	"github.com/tinylib/msgp/msgp"
)

// ErrURL means that [Source.URL] cannot be used. It does not repeat the URL, which may hold a password.
var ErrURL = errors.New("expected a URL such as http://localhost:8086, with no user, password or query in it")

// ErrPartial means that a reply lacks rows, so that a bill from it would be too small.
var ErrPartial = errors.New("the reply is not whole")

var (
	errEmptyReply = fmt.Errorf("%w: it is empty", ErrPartial)
	errRowLength  = errors.New("the rows differ in length")
)

// StatusError is a reply with an HTTP status other than 200.
type StatusError struct {
	// Code is the HTTP status.
	Code int
	// Message is what the server gave as the cause. It may be empty.
	Message string
}

// Error gives the status and the server's message.
func (e *StatusError) Error() string {
	text := fmt.Sprintf("HTTP %d %s: %s", e.Code, http.StatusText(e.Code), e.Message)
	return strings.TrimSuffix(text, ": ")
}

// newStatusError describes a response whose status is not 200.
func newStatusError(response *http.Response) error {
	target, err := response.Location()
	isRedirect := err == nil
	if !isRedirect {
		return &StatusError{Code: response.StatusCode, Message: readErrorMessage(response)}
	}

	// The user and the query of the redirect's target could hold a password, so neither is shown.
	target.User = nil
	target.RawQuery = ""
	return &StatusError{
		Code:    response.StatusCode,
		Message: fmt.Sprintf("it redirects to %v, which is not followed; if that is your server, give its URL", target),
	}
}

// readErrorMessage returns the message in the body of a failed response. InfluxDB sends it in JSON or
// MessagePack, and a proxy may send plain text.
func readErrorMessage(response *http.Response) string {
	const maxBodySize = 64 << 10
	body, _ := io.ReadAll(io.LimitReader(response.Body, maxBodySize)) // Without a body, the status is enough.

	if response.Header.Get("Content-Type") == messagePackType {
		var asJSON bytes.Buffer
		if _, err := msgp.UnmarshalAsJSON(&asJSON, body); err == nil {
			body = asJSON.Bytes()
		}
	}

	// InfluxDB 1 and 3 use the key "error", and InfluxDB 2 uses "message".
	var reply struct{ Error, Message string }
	err := json.Unmarshal(body, &reply)

	// A body that was cut off is not shown. It could end in a part of a secret, which is not blanked.
	isWholePlainText := err != nil && len(body) < maxBodySize
	if isWholePlainText {
		reply.Error = strings.TrimSpace(string(body))
	}
	return cmp.Or(reply.Error, reply.Message)
}

// explainedError gives its cause a text that is safe to show.
type explainedError struct {
	text  string
	cause error
}

func (e explainedError) Error() string {
	return e.text
}

func (e explainedError) Unwrap() error {
	return e.cause
}

// missingMapping matches what InfluxDB 2 says if no bucket is mapped to the name of the database.
var missingMapping = regexp.MustCompile(`(?i)(database|retention policy) not found|dbrp`)

// explain adds the server's address and a hint to an error, and blanks any secret that the server has echoed.
func (s *Source) explain(err error) error {
	if errors.Is(err, ErrURL) {
		return err // The address is not added, because a refused URL may hold a password.
	}

	// The secrets are blanked before the cause is shortened, so that no part of one can remain.
	const maxCauseCharacters = 400
	text := fmt.Sprintf("InfluxDB at %s: %.*s", s.URL, maxCauseCharacters, s.blankSecrets(err.Error()))
	if missingMapping.MatchString(text) {
		text += "; on InfluxDB 2.0 to 2.3, a bucket needs a mapping first: influx v1 dbrp create"
	}

	// A caller can unwrap the StatusError and print it, so its own message is blanked too.
	if refused, ok := errors.AsType[*StatusError](err); ok {
		refused.Message = s.blankSecrets(refused.Message)
	}
	return explainedError{text: text, cause: err}
}

// blankSecrets replaces the token and the password in text, also in the form that basic authentication sends.
func (s *Source) blankSecrets(text string) string {
	basicAuth := base64.StdEncoding.EncodeToString([]byte(s.Username + ":" + s.Password))
	for _, secret := range []string{basicAuth, s.Token, s.Password} {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "***")
		}
	}
	return text
}
