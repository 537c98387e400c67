use std::time::Duration;

use tenter_sdk::crypto::Algorithm;
use tenter_sdk::{Context, Error, Result, json, system};

#[test]
fn only_its_own_password_fits_a_hash() -> Result {
    let ctx = Context::fake(json!({}));
    let hash = ctx.hash_password("tea")?;

    assert!(ctx.verify_password("tea", Some(&hash))?);
    assert!(!ctx.verify_password("Tea", Some(&hash))?);
    assert!(!ctx.verify_password("tea", None)?);
    Ok(())
}

#[test]
fn a_token_shows_its_claims_unless_the_test_answers() {
    let ctx = Context::fake(json!({})).answering("sign token", Err(Error::forbidden()));

    assert_eq!(ctx.sign_token(json!({"sub": 7}), 60), Err(Error::forbidden()));
    assert_eq!(ctx.sign_token(json!({"sub": 7}), 60), Ok(r#"token:{"sub":7}"#.into()));
    assert_eq!(ctx.calls()[1], ("sign token".into(), json!([{"sub": 7}, 60])));
}

#[test]
fn a_digest_is_bytes_hex_and_base64() {
    let ctx = Context::fake(json!({})).answering("hmac sha256", Ok(json!("00ff")));
    let mac = ctx.hmac(Algorithm::Sha256, "key", b"data");

    assert_eq!(mac.bytes(), [0, 255]);
    assert_eq!([mac.hex(), mac.base64()], ["00ff", "AP8="]);
    assert!(ctx.constant_time_eq(&mac, [0, 255]));
    assert!(!ctx.constant_time_eq(&mac, [0]));
    assert_eq!(ctx.calls()[0].1, json!(["key", "data"]));
}

#[test]
#[should_panic(expected = "no answer for `digest sha1`")]
fn a_digest_with_no_answer_names_itself() {
    Context::fake(json!({})).digest(Algorithm::Sha1, "abc");
}

#[test]
fn a_job_is_queued_for_later() {
    let ctx = Context::fake(json!({})).answering("enqueue_at remind", Ok(json!("j1")));

    assert_eq!(ctx.enqueue_at("remind", json!({}), "2030-01-01T00:00:00Z"), Ok("j1".into()));
    assert_eq!(ctx.calls()[0].1, json!([{}, "2030-01-01T00:00:00Z"]));
}

#[test]
fn a_timestamp_knows_leap_years() {
    for (seconds, text) in [
        (0, "1970-01-01T00:00:00Z"),
        (951_868_799, "2000-02-29T23:59:59Z"),
        (1_709_164_800, "2024-02-29T00:00:00Z"),
        (4_107_542_400, "2100-03-01T00:00:00Z"),
        (253_402_300_799, "9999-12-31T23:59:59Z"),
    ] {
        assert_eq!(system::timestamp(Duration::from_secs(seconds)), text);
    }
}
