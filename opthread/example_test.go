package opthread_test

import (
	"fmt"
	"log"

	"github.com/cobnut-grid/cobnut/opthread"
	"github.com/cobnut-grid/cobnut/partition"
)

type deposit struct {
	account partition.ID
	amount  int
}

// teller needs no lock: a balance is touched only by its partition's holder.
type teller struct{ balances []int }

func (t teller) Prepare([]deposit) {}
func (t teller) Run(d deposit)     { t.balances[d.account] += d.amount }
func (t teller) Flush()            {}

func (t teller) Panicked(d deposit, err *opthread.PanicError) { log.Print(d, err) }

func Example() {
	bank := teller{balances: make([]int, 3)}
	pool, err := opthread.Start(
		opthread.Config{PartitionCount: len(bank.balances), CallerRuns: true},
		func(opthread.ThreadInfo) opthread.Worker[deposit] { return bank },
	)
	if err != nil {
		log.Fatal(err)
	}

	if err := pool.Submit(0, deposit{0, 10}); err != nil {
		log.Fatal(err)
	}

	// Skip the hand-off if the partition is free.
	if d := (deposit{2, 5}); pool.TryEnter(d.account) {
		bank.Run(d)
		pool.Leave(d.account)
	} else if err := pool.Submit(d.account, d); err != nil {
		log.Fatal(err)
	}

	pool.Stop()
	fmt.Println(bank.balances)
	// Output: [10 0 5]
}
