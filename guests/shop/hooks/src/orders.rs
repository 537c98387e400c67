use serde::Deserialize;
use tenter_sdk::{Context, Error, Result, Value, json};

#[derive(Deserialize)]
struct Product {
    price_cents: i64,
    status: String,
}

/// A before hook runs ahead of the host's check for required fields.
fn required<T: serde::de::DeserializeOwned>(ctx: &Context, field: &str) -> Result<T> {
    ctx.input(field)?.ok_or_else(|| Error::field(field, "required", "is required"))
}

/// The count cannot go stale before the order is stored, however many requests race.
pub fn check_quota(ctx: &mut Context) -> Result {
    let quota: u64 = ctx.config("order_quota")?.unwrap_or(100);
    let user = ctx.user().ok_or(Error::unauthorized())?;
    if ctx.records("orders").filter("created_by", &user.id).count()? >= quota {
        return Err(Error::field(
            "created_by",
            "quota_exceeded",
            format!("{quota} orders at most"),
        ));
    }
    Ok(())
}

/// Sets a field that the client may not.
pub fn price(ctx: &mut Context) -> Result {
    let product =
        match ctx.records("products").get::<Product>(required::<String>(ctx, "product_id")?) {
            Ok(product) if product.status == "listed" => product,
            Ok(_) | Err(Error::NotFound(_)) => {
                return Err(Error::field("product_id", "invalid_reference", "is not on sale"));
            }
            Err(other) => return Err(other),
        };
    let coupons: Value = ctx.config("coupons")?.unwrap_or_default();
    let discount = ctx.input::<String>("coupon")?.map_or(Some(0), |code| coupons[code].as_i64());
    let discount = discount.ok_or_else(|| Error::field("coupon", "unknown", "is not a coupon"))?;
    ctx.set_input(
        "total_cents",
        product.price_cents * required::<i64>(ctx, "quantity")? * (100 - discount) / 100,
    )
}

pub fn reserve_stock(ctx: &mut Context) -> Result {
    let wanted = (required::<String>(ctx, "product_id")?, required::<i64>(ctx, "quantity")?);
    if ctx.query::<Value>("reserve_stock", &wanted)?.is_empty() {
        let product: Value = ctx.records("products").get(wanted.0)?;
        return Err(Error::declared("OUT_OF_STOCK", json!({"available": product["stock"]})));
    }
    Ok(())
}

/// Lets the unique index decide, and tells the client which field was at fault.
pub fn redeem_coupon(ctx: &mut Context) -> Result {
    let Some(coupon) = ctx.data::<String>("coupon")? else { return Ok(()) };
    match ctx.records("redemptions").create(json!({"coupon": coupon})) {
        Err(Error::Conflict(_)) => Err(Error::field("coupon", "already_used", "can be used once")),
        outcome => outcome.map(drop),
    }
}

/// Not even an admin may rewrite a customer's note.
pub fn only_owner(ctx: &mut Context) -> Result {
    let (user, owner) =
        (ctx.user().ok_or(Error::unauthorized())?, ctx.existing::<String>("created_by")?);
    if owner.is_some_and(|owner| owner.eq_ignore_ascii_case(&user.id)) {
        return Ok(());
    }
    Err(Error::forbidden().with_message("Only the owner may edit an order"))
}

/// Serves `POST /orders/:id/cancel`. The host has locked the order, so stock is returned once.
pub fn cancel(ctx: &mut Context) -> Result {
    let order: Value = ctx.get("/existing")?.unwrap_or_default();
    if order["status"] != "open" {
        return Err(Error::conflict("the order is already cancelled"));
    }
    ctx.query::<Value>("return_stock", [&order["product_id"], &order["quantity"]])?;
    let id = order["id"].as_str().unwrap_or_default();
    let cancelled = ctx.records("orders").update(id, json!({"status": "cancelled"}))?;
    ctx.respond(200, cancelled)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hundred_and_first_order_is_refused() {
        let with = |orders| {
            Context::fake(json!({"user": {"id": "u", "role": "member"}}))
                .answering("count orders", Ok(json!(orders)))
        };
        assert_eq!(check_quota(&mut with(99)), Ok(()));
        assert_eq!(check_quota(&mut with(100)).unwrap_err().details()[0]["code"], "quota_exceeded");
    }

    #[test]
    fn a_coupon_lowers_the_total() {
        let mut ctx = Context::fake(json!({"input": {"product_id": "p", "quantity": 3, "coupon": "X"}, "config": {"coupons": {"X": 10}}}))
            .answering("get products", Ok(json!({"price_cents": 500, "status": "listed"})));
        price(&mut ctx).unwrap();
        assert_eq!(
            (ctx.input("total_cents"), ctx.calls()),
            (Ok(Some(1350)), vec![("get products".into(), json!("p"))])
        );
    }
}
