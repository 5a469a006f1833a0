package link

import (
	"cmp"
	"crypto/hmac"
	"crypto/rand"
)

// challenge proves to both ends of one connection that the other has the secret.
//
// The dialler's hello has a nonce, and the acceptor answers with its own. The
// dialler then signs both, and only if that is right does the acceptor sign them
// too: whoever merely connects gets nothing to guess the secret from.
type challenge struct {
	cfg     *Config
	request hello
	nonce   []byte // the acceptor's
}

const (
	byDialler  = "link: dialler"
	byAcceptor = "link: acceptor"
)

func newNonce() []byte { return []byte(rand.Text()) }

func (ch *challenge) proof(by string) []byte {
	r := &ch.request
	return ch.cfg.Secret.Prove(by, r.Nonce, ch.nonce, []byte(ch.cfg.Terms.Cluster), []byte(r.Purpose), r.From[:], r.To[:])
}

func (ch *challenge) check(h hello, by string) error {
	if !hmac.Equal(h.Proof, ch.proof(by)) {
		return &MismatchError{Ours: ch.cfg.Terms, Theirs: ch.cfg.Terms}
	}
	return nil
}

// answerChallenge is the dialler's side. It passes the acceptor's last hello on to finish.
func (c *Conn) answerChallenge(request hello, finish greeter) greeter {
	return func(h hello, err error) error {
		if err != nil || h.Refusal != "" {
			return finish(h, err)
		}
		ch := challenge{c.cfg, request, h.Nonce}
		c.sayHello(hello{Proof: ch.proof(byDialler)})
		c.greet = func(h hello, err error) error { return finish(h, cmp.Or(err, ch.check(h, byAcceptor))) }
		return nil
	}
}
