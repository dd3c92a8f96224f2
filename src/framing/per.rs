//! The element lists of S1AP, NGAP, RANAP and RUA in aligned PER.
