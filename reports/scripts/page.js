// Shows the record that the address names, or the only one, and starts its viewer.

import { readAddress } from "./address.js";
import { mountViewer } from "./viewer.js";

function openRecord() {
  const { place } = readAddress();
  const articles = [...document.querySelectorAll("article")];
  const named = articles.find((article) => article.id === (article.id && place));
  if (named?.id && !named.classList.contains("open")) scrollTo(0, 0);
  for (const article of articles) article.classList.toggle("open", article === named);
  if (named) mountViewer(named);
}

document.documentElement.classList.add("scripted");
addEventListener("hashchange", openRecord);
openRecord();
