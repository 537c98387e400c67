//! The shop's rules.

mod customers;

use customers::welcome;

tenter_sdk::hooks!(welcome);
