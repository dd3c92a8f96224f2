import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    languageOptions: { sourceType: "script" },
    // tsc knows the browser's names, and reports any that is not defined.
    rules: { "no-undef": "off" },
  },
];
