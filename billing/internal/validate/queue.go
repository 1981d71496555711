package validate

// readingQueue holds the readings that wait until enough later ones are known to judge them. It is
// a window that slides along one buffer, so it stops allocating once it has reached its full length.
type readingQueue struct {
	// readings are the waiting readings, oldest first. They are a part of buffer.
	readings []reading
	buffer   []reading
}

// push adds a copy of r. It invalidates all pointers into the queue.
func (q *readingQueue) push(r *reading) {
	if len(q.readings) == cap(q.readings) {
		q.moveToFront()
	}
	q.readings = append(q.readings, *r)
}

// drop removes the n oldest readings.
func (q *readingQueue) drop(n int) {
	q.readings = q.readings[n:]
}

// moveToFront copies the waiting readings to the start of the buffer. The buffer is kept several
// times as long as the queue, so that this is seldom needed.
func (q *readingQueue) moveToFront() {
	const (
		// minBufferFactor is how many times as long as the queue the buffer must be.
		minBufferFactor = 4
		// newBufferFactor applies when the buffer is replaced. It lets the queue double before the
		// buffer must be replaced again.
		newBufferFactor = 2 * minBufferFactor
	)

	needed := len(q.readings) + 1 // One reading is about to be pushed.
	if len(q.buffer) < minBufferFactor*needed {
		q.buffer = make([]reading, newBufferFactor*needed)
	}

	length := copy(q.buffer, q.readings)
	q.readings = q.buffer[:length]
}
