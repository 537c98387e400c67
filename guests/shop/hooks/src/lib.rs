//! The shop's rules. Each runs inside its request's transaction, so an error from any of them undoes
//! what the others did.

mod audit;
mod customers;
mod live;
mod mail;
mod orders;
mod products;
mod receipts;

use audit::audit;
use customers::welcome;
use live::live_page;
use orders::{cancel, check_quota, only_owner, price, redeem_coupon, reserve_stock};
use products::{hide_suspended, refuse_suspended, report_low_stock};
use receipts::send_receipt;

tenter_sdk::hooks!(
    send_receipt,
    report_low_stock,
    live_page,
    welcome,
    hide_suspended,
    refuse_suspended,
    check_quota,
    price,
    reserve_stock,
    redeem_coupon,
    only_owner,
    cancel,
    audit
);
