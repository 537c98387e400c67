/* global onRecordCreateRequest, onRecordViewRequest */
onRecordCreateRequest((event) => {
  event.record.set("email", event.record.getString("email").toLowerCase());
  event.next();
}, "people");

onRecordViewRequest((event) => {
  event.record.set("name", event.record.getString("name").toUpperCase());
  event.next();
}, "people");
