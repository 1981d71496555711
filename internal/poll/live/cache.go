package live

import (
	"encoding/json"
	"sync"
)

// jsonCache holds one JSON form of a meter, which all clients share. However many of them ask, the
// meter is encoded at most once for each poll. Only requests use the cache, so the polling never
// waits for its lock.
type jsonCache struct {
	mu sync.Mutex
	// text is nil until a client has asked. It is replaced and never changed, so it can be sent
	// without the lock.
	text []byte
	// pollCount is that of the snapshot from which text was made.
	pollCount uint64
}

// fullJSON returns the meter's latest state with all its values.
func (t *meterTracker) fullJSON() ([]byte, error) {
	return t.cachedJSON(&t.fullCache, everyField)
}

// overviewJSON returns the meter's latest state with the values that the page's list shows.
func (t *meterTracker) overviewJSON() ([]byte, error) {
	return t.cachedJSON(&t.overviewCache, isOverviewField)
}

// cachedJSON returns the text of the cache. It encodes the meter anew if it has been polled since.
func (t *meterTracker) cachedJSON(cache *jsonCache, isWanted func(field string) bool) ([]byte, error) {
	cache.mu.Lock()
	defer cache.mu.Unlock()

	latest := t.snapshot()
	isCurrent := cache.text != nil && cache.pollCount == latest.pollCount
	if isCurrent {
		return cache.text, nil
	}

	text, err := json.Marshal(t.toJSON(&latest, isWanted))
	if err != nil {
		return nil, err
	}
	cache.text = text
	cache.pollCount = latest.pollCount
	return text, nil
}
