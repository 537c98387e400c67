/* global migrate, Collection */
migrate((app) => {
  const fields = [
    { type: "text", name: "email", required: true },
    { type: "text", name: "name", required: true },
  ];
  app.save(new Collection({ type: "base", name: "people", createRule: "", viewRule: "", listRule: "", fields }));
  const settings = app.settings();
  settings.logs.maxDays = 0;
  app.save(settings);
});
