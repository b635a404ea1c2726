// Every word of the page, as Japanese and then English.

const WORDS = {
  otherLanguage: ["English", "日本語"],
  events: ["地震一覧", "Events"],
  newMap: ["地図を作成", "New map"],
  more: ["さらに表示", "Show more"],
  live: ["自動更新中", "Live"],
  offline: ["接続なし", "Offline"],
  stale: ["サーバーに接続できません。表示は {0} 時点のものです。", "The service cannot be reached. This is how things stood at {0}."],
  unreachable: ["サーバーに接続できません。", "The service cannot be reached."],
  noEvents: ["地震はまだありません", "No events yet"],
  noEventsHelp: ["届いた地震はここに自動で表示されます。「地図を作成」からファイルで作ることもできます。", "Events appear here as they arrive. To make one from files, choose New map."],
  arrived: ["新しい地震：{0}", "New earthquake: {0}"],
  show: ["表示", "Show"],
  drill: ["訓練", "DRILL"],
  drillLong: ["実際の地震ではありません", "This is not a real earthquake"],
  synthetic: ["架空データ", "SYNTHETIC"],
  syntheticLong: ["地震も観測値も架空のものです", "The event and its records are invented"],
  scenario: ["想定", "SCENARIO"],
  scenarioLong: ["観測値を使わず、距離減衰式だけで計算した地図です", "No observations: this map is from an equation alone"],
  cancelled: ["取消", "CANCELLED"],
  cancelledLong: ["この地震は取り消されました", "This event has been withdrawn"],
  oldVersion: ["旧版（第{0}版）を表示しています", "This is an old version ({0})"],
  toLatest: ["最新版へ", "Show the latest"],
  newerComing: ["第{0}版を計算しています", "Version {0} is being made"],
  newerFailed: ["第{0}版の計算に失敗しました：{1}", "Version {0} failed: {1}"],
  tilesFailed: ["地図の一部を読み込めませんでした。色のない場所も揺れた可能性があります。", "Part of the map did not load. A blank area may have been shaken."],
  baseFailed: ["背景地図を読み込めません。インターネット接続が必要です。", "The base map did not load. It needs the internet."],
  coastFailed: ["海岸線を読み込めませんでした。陸地が海の色で表示されることがあります。", "The coast did not load. Land may show as sea."],
  retry: ["再読み込み", "Try again"],
  queued: ["待機中", "queued"],
  running: ["計算中", "running"],
  done: ["完了", "done"],
  failed: ["失敗", "failed"],
  superseded: ["後の版に置換", "superseded"],
  noMap: ["この版には地図がありません（{0}）", "This version has no map ({0})"],
  noTime: ["発生時刻なし", "No origin time"],
  noZone: ["（時間帯不明）", " (no zone)"],
  depth: ["深さ {0} km", "Depth {0} km"],
  highest: ["最大推定", "Highest"],
  estimate: ["推定値であり、気象庁の発表ではありません", "An estimate, not issued by JMA"],
  stationCounts: ["観測点 {0} 点を使用・{1} 点を除外", "Stations: {0} used, {1} rejected"],
  version: ["第{0}版", "Version {0}"],
  versions: ["版の履歴", "Versions"],
  warnings: ["注意事項", "Warnings"],
  warningCount: ["注意 {0} 件", "Warnings: {0}"],
  noWarnings: ["ありません", "None"],
  routine: ["補足 {0} 件", "Routine notes: {0}"],
  estimated: ["推定{0}", "{0}"],
  instrumental: ["計測{0}", "{0}"],
  sigma: ["不確かさ", "Sigma"],
  sigmaOf: ["{0}の標準偏差", "Sigma of {0}"],
  avs30: ["地盤 AVS30", "AVS30"],
  baseMap: ["背景地図（要ネット）", "Base map (online)"],
  gsi: ["地理院タイル", "GSI Tiles"],
  stations: ["観測点", "Stations"],
  epicentre: ["震央", "Epicentre"],
  fault: ["断層", "Fault"],
  inferredFault: ["揺れから推定した断層", "Fault inferred from shaking"],
  used: ["観測点", "Station"],
  rejected: ["除外", "Rejected"],
  otherMeasure: ["この指標の観測なし", "No record of this"],
  suspect: ["周囲と合わない観測値", "Suspect record"],
  notReceived: ["震度5弱以上とみられるが未入電", "Not received, 5- or more expected"],
  partly: ["一部除外", "Partly rejected"],
  silent: ["未入電", "No report"],
  silentHelp: ["報告のない既知の観測点です。値は推定です。", "Known stations that have not reported. The values are estimates."],
  sea: ["海", "Sea"],
  unmapped: ["推定のない陸地", "Land with no estimate"],
  thinned: ["観測点は間引いて表示（拡大で全点）", "Zoom in for more stations"],
  clickHint: ["地図を押すと推定値を表示", "Click the map for a value"],
  loading: ["計算中…", "Working…"],
  here: ["この地点の推定", "Estimate here"],
  range: ["{0}% の範囲", "{0}% range"],
  chance: ["{1}{0}以上の確率", "Chance of {0} or more"],
  toFault: ["断層まで {0} km", "{0} km to the fault"],
  assumedGround: ["（仮定値）", " (assumed)"],
  noValue: ["推定値はありません", "No estimate"],
  observed: ["観測値", "Observed"],
  chart: ["観測値と距離", "Observed against distance"],
  distance: ["断層からの距離 (km)", "Distance to the fault (km)"],
  trend: ["線は距離減衰式（AVS30 {0} m/s の地盤）、× は除外した値です。", "The line is the equation on ground of {0} m/s. × is a rejected value."],
  strongest: ["揺れの強い観測点", "Strongest records"],
  andMore: ["ほか {0} 件", "and {0} more"],
  downloads: ["ダウンロード", "Downloads"],
  picture: ["地図画像", "Picture"],
  allBands: ["全指標", "All measures"],
  style: ["QGIS スタイル", "QGIS style"],
  classes: ["階級ポリゴン", "Class polygons"],
  vectors: ["階級・観測点", "Classes, stations"],
  mesh: ["メッシュ別の表", "By mesh code"],
  inputs: ["入力データ", "Inputs"],
  catalogue: ["カタログ", "Catalogue"],
  tiles: ["GIS 用タイル", "Tiles for GIS"],
  closeUp: ["表示範囲を 50 m で", "This view at 50 m"],
  myPlaces: ["施設・路線・区域の揺れ", "Which of my places were hit?"],
  myPlacesHelp: ["緯度・経度のある CSV や Excel、または GeoJSON を選ぶと、揺れの強い順に並べます。ファイルは保存されません。", "Choose a CSV or workbook with lat and lon, or GeoJSON, to rank it. The file is not stored."],
  placesFile: ["施設・路線・区域", "Facilities, routes or areas"],
  populationFile: ["人口（メッシュ CSV・GeoTIFF）", "Population (mesh CSV or GeoTIFF)"],
  saveCsv: ["CSV で保存", "Save as CSV"],
  people: ["人口", "People"],
  row: ["{0} 行目", "Row {0}"],
  no_data: ["水域", "Water"],
  outside: ["範囲外", "Not mapped"],
  total: ["合計", "Total"],
  dropHere: ["ここにファイルをドロップ、または選択", "Drop files here, or choose them"],
  dropHelp: ["震源・断層・観測値：JSON、CSV、Excel、気象庁 XML、ShakeMap、zip", "The event, its fault and its stations: JSON, CSV, Excel, JMA XML, ShakeMap or zip"],
  noFiles: ["ファイルを選んでください。", "Choose at least one file."],
  remove: ["外す", "Remove"],
  eventId: ["地震 ID", "Event id"],
  cellSize: ["メッシュの大きさ", "Cell size"],
  asInFiles: ["ファイルの指定（なければ 250 m）", "As in the files, or 250 m"],
  markDrill: ["訓練として登録する（実際の地震として通知しない）", "This is a drill (do not notify as a real earthquake)"],
  replace: ["この ID は登録済みです。新しい版として置き換える", "This id exists. Replace it with a new version"],
  makeMap: ["作成", "Make the map"],
  close: ["閉じる", "Close"],
  needsKey: ["API キーを入力してください", "This needs an API key"],
};

const asked = new URLSearchParams(location.search).get("lang") ?? localStorage.getItem("language");
export let language = (asked ?? navigator.language).startsWith("ja") ? "ja" : "en";

export const t = (word, ...values) =>
  WORDS[word][language === "ja" ? 0 : 1].replace(/\{(\d)\}/g, (_, index) => values[index]);

export function switchLanguage() {
  language = language === "ja" ? "en" : "ja";
  localStorage.setItem("language", language);
  history.replaceState(null, "", `?lang=${language}${location.hash}`);
}

export function translatePage() {
  document.documentElement.lang = language;
  for (const node of document.querySelectorAll("[data-text]")) node.textContent = t(node.dataset.text);
}

export function moment(time, parts = { year: "numeric", month: "short", day: "numeric" }) {
  if (!time) return t("noTime");
  if (!/(Z|[+-]\d\d:\d\d)$/.test(time)) return time.slice(0, 16).replace("T", " ") + t("noZone");
  const format = { ...parts, hour: "2-digit", minute: "2-digit", timeZoneName: "short" };
  return new Date(time).toLocaleString(language === "ja" ? "ja-JP" : "en-GB", format);
}
