"""The seats of Japan's prefectures, to about a kilometre. They place a map that has no base map under it."""

_ROWS = """
札幌 Sapporo 43.06 141.35; 青森 Aomori 40.82 140.74; 盛岡 Morioka 39.70 141.15; 仙台 Sendai 38.27 140.87;
秋田 Akita 39.72 140.10; 山形 Yamagata 38.24 140.36; 福島 Fukushima 37.75 140.47; 水戸 Mito 36.34 140.45;
宇都宮 Utsunomiya 36.57 139.88; 前橋 Maebashi 36.39 139.06; さいたま Saitama 35.86 139.65;
千葉 Chiba 35.61 140.12; 東京 Tokyo 35.69 139.69; 横浜 Yokohama 35.45 139.64; 新潟 Niigata 37.90 139.02;
富山 Toyama 36.70 137.21; 金沢 Kanazawa 36.59 136.63; 福井 Fukui 36.07 136.22; 甲府 Kofu 35.66 138.57;
長野 Nagano 36.65 138.18; 岐阜 Gifu 35.39 136.72; 静岡 Shizuoka 34.98 138.38; 名古屋 Nagoya 35.18 136.91;
津 Tsu 34.73 136.51; 大津 Otsu 35.00 135.87; 京都 Kyoto 35.02 135.76; 大阪 Osaka 34.69 135.52;
神戸 Kobe 34.69 135.18; 奈良 Nara 34.69 135.83; 和歌山 Wakayama 34.23 135.17; 鳥取 Tottori 35.50 134.24;
松江 Matsue 35.47 133.05; 岡山 Okayama 34.66 133.93; 広島 Hiroshima 34.40 132.46; 山口 Yamaguchi 34.19 131.47;
徳島 Tokushima 34.07 134.56; 高松 Takamatsu 34.34 134.04; 松山 Matsuyama 33.84 132.77;
高知 Kochi 33.56 133.53; 福岡 Fukuoka 33.61 130.42; 佐賀 Saga 33.25 130.30; 長崎 Nagasaki 32.75 129.87;
熊本 Kumamoto 32.79 130.74; 大分 Oita 33.24 131.61; 宮崎 Miyazaki 31.91 131.42;
鹿児島 Kagoshima 31.56 130.56; 那覇 Naha 26.21 127.68
"""
# The name in Japanese and in English, the latitude and the longitude.
TOWNS = [(ja, en, float(lat), float(lon)) for ja, en, lat, lon in map(str.split, _ROWS.split(";"))]
