//! BER, TCAP and the short message operations of MAP (TS 29.002).
