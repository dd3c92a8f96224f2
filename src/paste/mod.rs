//! Text as people paste it, to octets; which layer and direction they are.
