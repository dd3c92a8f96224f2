//! Records: findings, listings, ladders and reports.
