package meter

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

// discard drops the pending warnings. Their topics still count as seen.
func (w *warningLog) discard() {
	w.pending = nil
}
