// The service speaks English. These are its usual warnings and reasons in Japanese; any other shows as it came.

import { language, t } from "./text.js";

const PHRASES = [
  [/^DRILL: this is not a real earthquake\.$/, "訓練：実際の地震ではありません。"],
  [/^SYNTHETIC: the event and its records are invented\.$/, "架空データ：地震も観測値も架空のものです。"],
  [/^CANCELLED: the operator has withdrawn this event\.$/, "取消：運用者がこの地震を取り消しました。"],
  [/^CANCELLED: the agency has withdrawn this event\.$/, "取消：発表機関がこの地震を取り消しました。"],
  [/^CHANGED: since version (\d+) was made, (.*)\. This was computed afresh.*$/, "第$1版の作成後に条件が変わりました（$2）。この値は再計算したもので、地図と一致しないことがあります。地震を再計算してください。"],
  [/^There are no observations\. This is a scenario.*$/, "観測値がありません。距離減衰式だけによる想定です。"],
  [/^Every station was rejected\. This is a scenario.*$/, "すべての観測点を除外しました。距離減衰式だけによる想定です。"],
  [/^Rejected ([\d,]+) stations?: /, "$1 観測点を除外しました："],
  [/^Rejected some values of ([\d,]+) stations?: /, "$1 観測点で一部の値を除外しました："],
  [/^No site grid covers ([\d,]+) of ([\d,]+) (?:cell|site)s?\. They take default_avs30 \((.*?)\), so soft.*$/, "$2 地点中 $1 地点に地盤データがなく、AVS30 を $3 と仮定しました。軟弱地盤の増幅と海域は反映されません。"],
  [/^No site grid covers ([\d,]+) of ([\d,]+) (?:cell|site)s?\. They take default_avs30 \((.*?)\), blended with stations' own AVS30 within (\S+) km.*$/, "$2 地点中 $1 地点に地盤データがなく、AVS30 を $3 と仮定しました（観測点から $4 km 以内はその値を加味）。軟弱地盤の増幅と海域は反映されません。"],
  [/^No AVS30 is known at ([\d,]+) stations?, so default_avs30 \((.*?)\) stands in: /, "$1 観測点の AVS30 が不明のため、$2 と仮定しました："],
  [/^No station has (\S+)\. It is converted from (\S+), with a wider sigma\.$/, "$1 の観測値がないため、$2 から換算しました。不確かさが大きくなります。"],
  [/^The (\S+) at ([\d,]+) stations? is converted from (\S+), and weighs less than a record\.$/, "$2 観測点の $1 は $3 からの換算値で、重みを下げています。"],
  [/^No fault was given\. The map allows for one about (\S+) km long.*$/, "断層が未指定です。長さ約 $1 km で向きの不明な断層を見込んでおり、不確かさが大きくなります。"],
  [/^No fault was given\. A point source.*$/, "断層が未指定です。点震源では、大きな断層の近くの揺れを過小評価します。"],
  [/^Mw (\S+) was converted from Mj (\S+) \((.*?)\)\./, "Mw $1 は Mj $2 からの換算値です（$3）。"],
  [/^The event has no type\. It was inferred as (\w+) from its depth \((.*?)\) and magnitude\.$/, "地震のタイプが未指定のため、深さ（$2）と規模から $1 と推定しました。"],
  [/^(?:Part of the map is|Some sites are) beyond the (\S+) km range of (\S+)\.$/, "一部の地点は $2 式の適用距離（$1 km）を超えています。"],
  [/^The stations' (\S+) is typically (.*) what is expected\. Check the units \((.*)\) and the magnitude\.$/, "観測値（$1）が全体に予想と大きく異なります（$2）。単位（$3）とマグニチュードを確認してください。"],
  [/^The event is outside the range of (\S+): /, "この地震は $1 式の適用範囲外です："],
  [/(M[wj] \S+) is outside (\S+) to ([\d.]+\d)/, "$1（適用範囲 $2〜$3）"],
  [/^The fault is (\S+) km from the hypocentre\..*$/, "断層が震源から $1 km 離れています。組み合わせを確認してください。"],
  [/^Grid (\S+): it is synthetic, and describes no real ground\.$/, "地盤データ $1 は架空のもので、実在の地盤ではありません。"],
  [/^No answer for ([\d,]+) places?, listed last with the reason: row (.*)\.$/, "$1 件は推定できず、理由とともに末尾に載せています（行：$2）。"],
  [/^the grid has no land within (\S+) km; .*$/, "$1 km 以内に陸地がありません。"],
  [/^its cell is water, so it has the AVS30 of land (\S+) km away$/, "水域のため、$1 km 先の陸地の AVS30 を使いました。"],
  [/(\S+ [\d.e+-]+) is (\S+) times what its neighbours suggest/g, "$1 は周辺から予想される値の $2 倍"],
  [/(\S+ [\d.e+-]+) is (1\/\S+) of what its neighbours suggest/g, "$1 は周辺から予想される値の $2"],
  [/(\S+ [\d.+-]+) is (\S+) above what its neighbours suggest/g, "$1 は周辺から予想される値より $2 大きい"],
  [/(\S+ [\d.+-]+) is (\S+) below what its neighbours suggest/g, "$1 は周辺から予想される値より $2 小さい"],
  [/: a wrong unit or position\? Set use to true to keep it/g, "。単位か位置の誤りの疑い（use を true にすると採用）"],
  [/: a dead sensor, or a wrong unit or position\? Set use to true to keep it/g, "。故障、単位か位置の誤りの疑い（use を true にすると採用）"],
  [/ is beyond any real record \(the limit is (.*?)\)/g, " は実際にありえない値（上限 $1）"],
  [/ is not above zero \(leave a missing value out\)/g, " は 0 以下（欠測は空欄にしてください）"],
  [/\bit has no measurement/g, "観測値がありません"],
  [/\blatitude and longitude look swapped/g, "緯度と経度が逆の可能性"],
  [/ and ([\d,]+) more\.$/, " ほか $1 件。"],
];

export function worded(message) {
  if (language !== "ja") return message;
  const text = PHRASES.reduce((sofar, [english, japanese]) => sofar.replace(english, japanese), message);
  // Only where Japanese follows, so that an English clause stays whole.
  return text.replace(/(?<![\w-])(pgv|pga|intensity)(?= (?:[\d.e+-]+ )?[のはか])/g, (name) => t(name));
}
