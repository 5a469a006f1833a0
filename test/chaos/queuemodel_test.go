package chaos

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

// addition is one call that added an item, or tried to. No two have the same item.
type addition struct {
	item string
	fate fate
}

// receipt is an item, and the span of the call that got it.
type receipt struct {
	item         string
	began, ended time.Time
}

// queueHistory is what one queue's clients saw. They may note it concurrently,
// and it is read once they have stopped.
type queueHistory struct {
	name string

	mu               sync.Mutex
	additions        [producersPerQueue][]addition
	receipts         []receipt
	consumersInDoubt int
	surprises        []string
}

func (h *queueHistory) noteAdded(producer int, item string, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.additions[producer] = append(h.additions[producer], addition{item, h.judge(err)})
}

func (h *queueHistory) noteReceipt(r receipt) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.receipts = append(h.receipts, r)
}

func (h *queueHistory) noteFailedConsumer(err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.judge(err) == unknown {
		h.consumersInDoubt++
	}
}

// judge needs mu.
func (h *queueHistory) judge(err error) fate {
	f := fateOf(err)
	if f == unexpected {
		h.surprises = append(h.surprises, "no fault explains: "+err.Error())
	}
	return f
}

// missing returns the acknowledged items that nobody got.
func (h *queueHistory) missing() (items []string) {
	got := map[string]bool{}
	for _, r := range h.receipts {
		got[r.item] = true
	}
	for _, additions := range h.additions {
		for _, a := range additions {
			if a.fate == acknowledged && !got[a.item] {
				items = append(items, a.item)
			}
		}
	}
	return items
}

// violations judges the history of a queue that has been emptied.
func (h *queueHistory) violations(mayBeMissing int) (found []string) {
	report := func(what string, items ...string) {
		found = append(found, fmt.Sprint(what, ": ", items))
	}
	if missing := h.missing(); len(missing) > mayBeMissing {
		report(fmt.Sprintf("more than %d missing", mayBeMissing), missing...)
	}
	receipts := map[string]receipt{}
	for _, r := range h.receipts {
		if _, repeated := receipts[r.item]; repeated {
			report("handed out twice", r.item)
		}
		receipts[r.item] = r
	}
	for _, additions := range h.additions {
		// Of the producer's acknowledged items so far, the one that was asked for last.
		// An item in doubt may have been added at any later time, so it holds back none.
		var latest receipt
		for _, a := range additions {
			r, got := receipts[a.item]
			if !got || a.fate == refused {
				continue
			}
			delete(receipts, a.item)
			if r.ended.Before(latest.began) {
				report("handed out in the wrong order", r.item, latest.item)
			}
			if a.fate == acknowledged && r.began.After(latest.began) {
				latest = r
			}
		}
	}
	for item := range receipts {
		report("handed out, though never added", item)
	}
	return append(found, h.surprises...)
}

func TestModelOfQueues(t *testing.T) {
	for _, c := range []struct {
		handedOut    string // one after another, an item for each letter
		mayBeMissing int
		want         string
	}{
		{"abc", 0, ""},
		{"abc?", 0, ""},
		{"ac", 1, ""},
		{"ac", 0, "missing"},
		{"c", 1, "missing"},
		{"abcc", 0, "twice"},
		{"acb", 0, "wrong order"},
		{"?abc", 0, "wrong order"},
		{"abcx", 0, "never added"},
	} {
		var h queueHistory
		h.additions[0] = []addition{{"a", acknowledged}, {"?", unknown}, {"b", acknowledged}, {"x", refused}, {"c", acknowledged}}
		for i, item := range c.handedOut {
			h.noteReceipt(receipt{string(item), time.Unix(int64(i), 0), time.Unix(int64(i), 1)})
		}
		if found := h.violations(c.mayBeMissing); c.want == "" {
			assert.Empty(t, found, c.handedOut)
		} else if assert.Len(t, found, 1, c.handedOut) {
			assert.Contains(t, found[0], c.want, c.handedOut)
		}
	}
}
