package protocol

// This file decides when a connection is opened again. Nothing in it does I/O.

// lossFacts describes an exchange whose connection has failed.
type lossFacts struct {
	// connWasOpen is set if the connection is older than the exchange.
	connWasOpen bool
	isWrite     bool
	wasSent     bool
}

// classifyLoss decides whether an exchange starts again after its connection has failed.
//
// Gateways close idle sockets, so the failure of an older connection says nothing about the slave,
// and costs no retry. The exchange then opens the next connection itself, so it starts again only
// once. A write that may have gone out is never sent again.
func classifyLoss(facts lossFacts) exchangeEvent {
	mayHaveWritten := facts.isWrite && facts.wasSent
	if facts.connWasOpen && !mayHaveWritten {
		return eventConnectionStale
	}
	return eventConnectionLost
}

// timeoutFacts describes an exchange that has timed out.
type timeoutFacts struct {
	mode           Mode
	framingIsKnown bool

	// otherFrames counts the valid frames that came, none of which was the reply.
	otherFrames int
	// partialReply is set if the reply began and broke off.
	partialReply bool
	// strayBytes counts the bytes that were part of no frame.
	strayBytes int
	// badChecksum is set if the reply came, but damaged.
	badChecksum bool

	// isWarmingUp is set if the connection is too new for its silence to mean anything.
	isWarmingUp bool
	// slaveWasHeard is set if the slave has ever sent a valid frame.
	slaveWasHeard bool
	// isOnlySlave is set if our own clients have addressed no other slave on this bus.
	isOnlySlave bool
	// silentCalls counts the slave's earlier calls that failed since any slave last replied.
	silentCalls int
}

// silentCallsIfNeverHeard is how many calls to a slave that has never answered must fail before the
// connection is blamed. With fewer, a scan would redial at every address.
const silentCallsIfNeverHeard = 3

// shouldRedial decides whether the socket, and not the slave, is the likely cause of a timeout.
func shouldRedial(facts timeoutFacts) bool {
	// A Modbus TCP stream that carries other replies, or half of one, has got out of step.
	isOutOfStep := facts.mode == TCP && (facts.otherFrames > 0 || facts.partialReply)
	// More stray bytes than the receive buffer holds are too many to be one damaged reply.
	isFlooded := facts.strayBytes > receiverSize
	if isOutOfStep || isFlooded {
		return true
	}

	// A damaged reply shows that the connection is alive. Silence is to be expected while the
	// framing is only a guess, and at the start of a connection.
	if facts.badChecksum || !facts.framingIsKnown || facts.isWarmingUp {
		return false
	}

	// The connection seems dead if nobody has replied on it since this slave last failed. With only
	// one slave, there is nobody else to wait for.
	if facts.slaveWasHeard {
		return facts.silentCalls > 0 || facts.isOnlySlave
	}
	return facts.silentCalls >= silentCallsIfNeverHeard
}
