package meter

import (
	"errors"
	"fmt"
	"strings"

	"github.com/wattline/wattline/protocol"
)

// warningLog collects a reader's warnings until a reading carries them to the caller. The zero
// value is ready for use.
type warningLog struct {
	pending []string

	// seenTopics holds the topics that the user has been warned of, for the life of the reader.
	seenTopics map[string]bool
}

// add adds a warning.
func (w *warningLog) add(message string) {
	w.pending = append(w.pending, message)
}

// addOnce adds a warning, unless there has been one on the same topic.
func (w *warningLog) addOnce(topic, message string) {
	if w.claimTopic(topic) {
		w.add(message)
	}
}

// claimTopic records that the user is warned of a topic. It reports whether this is the first time.
func (w *warningLog) claimTopic(topic string) bool {
	if w.seenTopics[topic] {
		return false
	}

	if w.seenTopics == nil {
		w.seenTopics = map[string]bool{}
	}
	w.seenTopics[topic] = true
	return true
}

// take removes the pending warnings, and returns them.
func (w *warningLog) take() []string {
	pending := w.pending
	w.pending = nil
	return pending
}

// failureReport is what a poll has learned about one block.
type failureReport struct {
	// err is the error of the read of the whole block.
	err        error
	lostFields []string
	isTooLong  bool
	// hasWorked is set if the meter has given before what it does not give now.
	hasWorked bool
}

// warnOfFailure adds one warning that says what has been learned about a block. It leaves out what
// the user has been told before.
func (r *Reader) warnOfFailure(report failureReport) {
	verb := "refuses"
	if isUnanswered(report.err) {
		verb = "does not answer"
	}

	var newlyLost []string
	for _, field := range report.lostFields {
		if r.warnings.claimTopic("lost " + field) {
			newlyLost = append(newlyLost, field)
		}
	}

	var findings []string
	if len(newlyLost) > 0 {
		findings = append(findings, verb+" "+listFields(newlyLost)+", which will be left out")
	}
	if report.isTooLong && r.warnings.claimTopic("long reads") {
		findings = append(findings, verb+" long reads, so shorter ones will be used")
	}
	if len(findings) == 0 {
		return
	}

	warning := "the meter " + strings.Join(findings, ", and ") + "; " + r.likelyCause(report.hasWorked)
	if errors.Is(report.err, protocol.ErrChecksum) {
		warning += fmt.Sprintf(" (%v)", report.err)
	}
	r.warnings.add(warning)
}

// likelyCause says why a meter may not give a read.
func (r *Reader) likelyCause(hasWorked bool) string {
	const olderFirmware = "its firmware may be older than the manual"

	switch {
	case hasWorked:
		return "it gave that read before, so it may be restarting, and the read is tried again"
	case r.identity.state.status == statusTrusted:
		return olderFirmware + ", or it is a sibling of the " + r.identity.model.Name + ": check its label"
	default:
		return olderFirmware
	}
}

// listFields joins the names of fields for a message. Of a long list it names only the first few.
func listFields(fields []string) string {
	const maxNamed = 6
	if len(fields) <= maxNamed {
		return strings.Join(fields, ", ")
	}
	return fmt.Sprintf("%s, and %d more", strings.Join(fields[:maxNamed], ", "), len(fields)-maxNamed)
}
