import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

/** TypeScript allows no decorator on a function or a variable, so the linter is shown them as comments. */
const parser = {
  meta: { name: "assemblyscript" },
  parseForESLint: (code, options) => typescript.parser.parseForESLint(code.replace(/^@\w/gm, "//"), options),
};

export default defineConfig(
  js.configs.recommended,
  { files: ["**/*.js"], languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.recommended],
    languageOptions: { parser },
    rules: {
      // A namespace is the only way to group functions, as the standard library's `console` does.
      "@typescript-eslint/no-namespace": "off",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
    },
  },
);
