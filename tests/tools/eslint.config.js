import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["tests/tools/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  { files: ["host/assets/pages/*.js"], languageOptions: { sourceType: "script", globals: globals.browser } },
];
