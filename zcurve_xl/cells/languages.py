"""Every language's words: those that head each kind of column, and those that stand inside cells.

They are written as `text.squash` leaves them: lower case, with no spaces, punctuation or accents. A word is
listed once, under the first language that has it. Of two headings for one role in a table, the earlier wins.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class Language(NamedTuple):
    headings: Mapping[str, str]
    """By role."""
    months: str = ""
    """All twelve, with a slash between spellings. Any beginning of three letters or more counts."""
    units: Mapping[str, str] = {}
    """Of tenors: days, weeks, months and years."""
    frequencies: Mapping[int, str] = {}
    other_quantities: str = ""
    """A longer heading with one of these holds something other than the quote or the term itself."""
    not_available: str = ""
    """Excel's #N/A, exactly as it is written to a text file."""


ENGLISH = Language(
    {
        "id": "id bondid securityid identifier code ref ric epic symbol",
        "isin": "isin isincode idisin",
        "cusip": "cusip idcusip kycrspid sedol wkn tcusip",
        "name": "name bond security instrument description securityname bondname giltname "
        "securitydescription securitydes instrumentname shortname title ticker stockname stock "
        "gilt contract",
        "type": "type instrumenttype securitytype securitytyp bondtype kind coupontype cpntyp class category "
        "ratetype",
        "country": "market country issuercountry countryregion countryofrisk countryiso",
        "issuer": "issuer issuername issuershortname borrower",
        "currency": "currency ccy crncy",
        "series": "series curve curvename seriesname serie",
        "settlement": "settlement settlementdate settle settledate settledt valuedate",
        "trade_date": "tradedate closeofbusinessdate closeofbusiness cobdate cob asofdate asof pricedate "
        "pricingdate quotedate closedate closingdate tradedt caldt",
        "date": "date valuationdate curvedate observationdate businessdate today day timeperiod "
        "referencedate refdate newdate",
        "lag": "dayssettle daystosettle settledays settlementdays settlementlag",
        "maturity": "maturity maturitydate redemptiondate matdate maturitydt mat mty matures finalmaturity "
        "maturedate businessdays duedate enddate end to "
        "expiry expirydate dateofmaturity tmatdt tenor timetomaturity yearstomaturity "
        "monthstomaturity daystomaturity termtomaturity ttm remainingmaturity residualmaturity maturities "
        "term years months days weeks life tenors yearfraction month year",
        "coupon": "coupon couponrate cpn cpnrate coup annualcoupon interestrate coupons tcouprt "
        "couponpercent interest",
        "frequency": "frequency couponfrequency couponfreq cpnfreq freq couponsperyear paymentsperyear "
        "paymentfrequency interestfrequency couponsyear",
        "day_count": "daycount daycountconvention daycountbasis daycntdes daycnt dcc basis",
        "issue": "issue accrualstart accrualstartdate dateddate dated interestaccrualdate intaccdt issuedate "
        "issuedt firstissuedate issued dateofissue",
        "start": "start from startdate effectivedate effective forwardstart fwdstart",
        "first_coupon": "firstcoupon firstcoupondate firstcpndt firstcpn firstcpndate firstinterestdate",
        "last_coupon": "lastcoupon",
        "redemption": "redemptionvalue redemptionprice redemption",
        "price": "price cleanprice priceclean clean pxclean pxcleanmid midcleanprice pxmid midprice mid "
        "midpx flatprice marketprice bondprice quotedprice pxlast lastprice last closeprice closingprice "
        "close pxclose endofday eodprice px quote prices tdnomprc ltp",
        "bid": "bid bidprice pxbid cleanbid cleanbidprice bidcleanprice sell sellprice tdbid",
        "ask": "ask askprice pxask asked askedprice offer offerprice offered cleanask cleanaskprice "
        "askcleanprice buy buyprice tdask",
        "dirty": "dirty dirtyprice pxdirty pxdirtymid fullprice pricefull pricedirty grossprice invoiceprice",
        "accrued": "accrued accruedinterest intacc accrint accruedint accint publishedaccrued ai tdaccint",
        "yield": "yield yieldtomaturity ytm midyield yldytmmid yld marketyield redemptionyield "
        "grossredemptionyield gry yieldtoworst ytw yields lty",
        "bid_yield": "bidyield yldytmbid bidytm bidyld",
        "ask_yield": "askyield askedyield offeryield yldytmask askytm askyld",
        "discount": "discount discountrate discountyield bankdiscount discrate",
        "discount_factor": "discountfactor df discountfactors discountfunction",
        "zero": "zero zerorate zerorates zeroyield zerocouponrate zerocouponyield spot spotrate spotrates "
        "spotyield zerocoupon",
        "par": "par parrate parrates paryield paryields",
        "swap": "swap swaprate swaprates oisrate ois",
        "forward": "forward forwardrate forwardrates instantaneousforward instantaneousforwardrate fwd",
        "rate": "rate rates midrate depositrate obsvalue",
        "payment_date": "paymentdate paydate cashflowdate cfdate",
        "amount": "amount payment cashflow cf",
        "index_ratio": "indexratio inflationfactor indexfactor indexationlag indexlinked inflationlinked",
        "nominal": "nominal notional position holding",
        "weight": "weight weights wt",
        "use": "use include included",
    },
    months="january february march april may june july august september october november december",
    units={
        "d": "d day days",
        "w": "w wk wks week weeks",
        "m": "m mo mos mth mths month months",
        "y": "y yr yrs year years",
    },
    frequencies={
        0: "z zero zc zcb none bill discount atmaturity",
        1: "a ann annual annually yearly pa",
        2: "s sa semi semiannual semiannually halfyearly biannual",
        4: "q qtr quarterly",
        12: "m monthly",
    },
    other_quantities="chg change changes net diff difference spread error errors residual sq squared high "
    "low open prev previous min max size volume amount outstanding duration convexity next call "
    "original auction count source std deviation var variation currentyield runningyield "
    "flatyield worst shift shifted face cost quantity dv01 pv01 bpv",
)
GERMAN = Language(
    {
        "name": "bezeichnung wertpapier anleihe",
        "type": "gattung typ",
        "issuer": "emittent",
        "currency": "wahrung",
        "settlement": "valuta valutatag",
        "trade_date": "handelstag kursdatum",
        "date": "datum stichtag",
        "maturity": "falligkeit faelligkeit endfalligkeit falligkeitsdatum fallig restlaufzeit laufzeit "
        "jahre monate tage",
        "coupon": "kupon nominalzins zinssatz",
        "frequency": "kuponsprojahr zinszahlungenprojahr kuponfrequenz",
        "issue": "emissionsdatum zinslaufbeginn",
        "price": "kurs preis mittelkurs schlusskurs letzterkurs letzterpreis",
        "bid": "geld geldkurs",
        "ask": "brief briefkurs",
        "dirty": "kursplusstuckzinsen",
        "accrued": "stuckzinsen",
        "yield": "rendite",
        "discount_factor": "diskontfaktor abzinsungsfaktor",
        "zero": "nullkuponzins nullkuponrendite kassazins kassazinssatz",
        "rate": "zins",
    },
    months="januar/janner februar marz/maerz/mrz april mai juni juli august september oktober "
    "november dezember",
    units={
        "d": "tag tage tagen",
        "w": "woche wochen",
        "m": "monat monate monaten",
        "y": "j jahr jahre jahren jahrig jahrige",
    },
    frequencies={1: "jahrlich", 2: "halbjahrlich", 4: "vierteljahrlich"},
    other_quantities="veranderung",
    not_available="#NV",
)
FRENCH = Language(
    {
        "isin": "codeisin",
        "name": "libelle nom obligation titre",
        "issuer": "emetteur",
        "currency": "devise",
        "settlement": "datedereglement datedevaleur reglement",
        "trade_date": "datedecotation datedenegociation",
        "maturity": "echeance datedecheance dateecheance maturite datedematurite dureeresiduelle annees "
        "mois jours",
        "coupon": "tauxducoupon tauxdecoupon tauxnominal tauxfacial tauxdinteret",
        "frequency": "frequence periodicite",
        "issue": "datedemission datedejouissance",
        "price": "prix cours prixpieddecoupon courspieddecoupon derniercours dernier cloture",
        "bid": "achat",
        "ask": "vente",
        "dirty": "prixpleincoupon prixcouponcouruinclus",
        "accrued": "couponcouru interetscourus",
        "yield": "rendement tauxactuariel tauxderendement",
        "discount_factor": "facteurdactualisation",
        "zero": "tauxzerocoupon",
        "rate": "taux",
    },
    months="janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    units={"d": "jour jours", "w": "semaine semaines", "m": "mois", "y": "a an ans annees"},
    frequencies={1: "annuel annuelle", 2: "semestriel semestrielle", 4: "trimestriel"},
    other_quantities="duree",
)
ITALIAN = Language(
    {
        "isin": "codiceisin",
        "name": "descrizione titolo nome denominazione",
        "type": "tipo tipologia",
        "issuer": "emittente",
        "settlement": "dataregolamento datadiregolamento regolamento datavaluta",
        "date": "data datadiriferimento datadivalutazione",
        "maturity": "scadenza datascadenza datadiscadenza vitaresidua anni mesi giorni",
        "coupon": "cedola cedolaannua cedolaannuale tassocedolare tassocedola tassonominale",
        "frequency": "frequenza frequenzacedola periodicita",
        "issue": "datadigodimento godimento dataemissione datadiemissione",
        "price": "prezzo corsosecco prezzosecco prezzoufficiale prezzodiriferimento ultimoprezzo ultimo "
        "quotazione chiusura",
        "bid": "denaro",
        "ask": "lettera",
        "dirty": "telquel prezzotelquel corsotelquel",
        "accrued": "rateo",
        "yield": "rendimento rendimentolordo rendimentoeffettivo",
        "discount_factor": "fattoredisconto",
        "rate": "tasso",
    },
    months="gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    units={"d": "giorno giorni", "w": "settimana settimane", "m": "mese mesi", "y": "anno anni"},
    frequencies={1: "annuale", 2: "semestrale", 4: "trimestrale"},
    other_quantities="variazione durata",
    not_available="#N/D",
)
SPANISH = Language(
    {
        "isin": "codigoisin",
        "name": "nombre descripcion bono",
        "issuer": "emisor",
        "currency": "moneda divisa",
        "settlement": "fechavalor fechadeliquidacion fechaliquidacion liquidacion",
        "trade_date": "fechadeoperacion fechaoperacion",
        "date": "fecha fechadevaloracion",
        "maturity": "vencimiento fechadevencimiento fechavencimiento amortizacion fechadeamortizacion vto "
        "plazo diashabiles anos meses dias diasporvencer diasalvencimiento plazoresidual",
        "coupon": "cupon tasacupon tasadecupon tipodeinteres tasadeinteres",
        "frequency": "frecuencia periodicidad",
        "issue": "fechadeemision fechaemision",
        "price": "precio preciolimpio precioexcupon preciomedio cotizacion cierre",
        "bid": "compra",
        "ask": "venta",
        "dirty": "preciosucio",
        "accrued": "cuponcorrido interesesdevengados",
        "yield": "tir rendimiento rentabilidad",
        "discount_factor": "factordedescuento",
        "zero": "cuponcero tasacuponcero",
        "rate": "tasa",
    },
    months="enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    units={"d": "dia dias", "w": "semana semanas", "m": "mes meses", "y": "ano anos"},
    frequencies={1: "anual", 2: "semestral", 4: "trimestral"},
    other_quantities="variacion duracion",
)
PORTUGUESE = Language(
    {
        "name": "descricao designacao titulo",
        "type": "tipotitulo",
        "issuer": "emissor emitente",
        "currency": "moeda",
        "settlement": "datadeliquidacao dataliquidacao liquidacao",
        "date": "datareferencia datadereferencia database",
        "maturity": "vencimento datavencimento datadevencimento maturidade datadematuridade prazo "
        "vertices vertice diasuteis diascorridos du",
        "coupon": "cupom cupao taxadecupao taxadocupom taxadecupom taxadejuro taxadejuros",
        "frequency": "frequencia periodicidade",
        "issue": "datadeemissao dataemissao",
        "price": "preco precolimpo cotacao",
        "ask": "venda",
        "dirty": "pu precounitario precosujo pubasemanha",
        "accrued": "juroscorridos jurocorrido jurosdecorridos",
        "yield": "txindicativas txindicativa taxaindicativa rendibilidade",
        "discount_factor": "fatordedesconto",
        "zero": "ettj",
        "rate": "taxa",
    },
    months="janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    other_quantities="desvio interv duracao",
)
HUNGARIAN = Language(
    {
        "isin": "isinkod",
        "name": "ertekpapir megnevezes nev kotveny sorozat",
        "type": "tipus",
        "issuer": "kibocsato",
        "currency": "deviza devizanem",
        "settlement": "erteknap elszamolasnapja elszamolasinap",
        "trade_date": "kotesnap uzletkotesnapja",
        "maturity": "lejarat lejaratdatuma lejaratnapja lejaratidatum hatralevofutamido futamido napok",
        "coupon": "kamat kamatlab nevlegeskamat",
        "frequency": "kamatfizetesgyakorisaga gyakorisag",
        "issue": "kibocsatas kibocsatasnapja kibocsatasdatuma",
        "price": "arfolyam nettoarfolyam nettoar ar zaroar",
        "bid": "veteliarfolyam vetelinettoarfolyam veteliar veteli",
        "ask": "eladasiarfolyam eladasinettoarfolyam eladasiar eladasi",
        "dirty": "bruttoarfolyam bruttoar",
        "accrued": "felhalmozottkamat",
        "yield": "hozam",
        "bid_yield": "vetelihozam",
        "ask_yield": "eladasihozam",
        "discount_factor": "diszkontfaktor diszkonttenyezo",
        "zero": "zerokuponhozam",
    },
    months="januar februar marcius aprilis majus junius julius augusztus szeptember oktober november "
    "december",
    units={"d": "nap napos", "w": "het hetes", "m": "ho honap honapos", "y": "ev eves"},
    frequencies={1: "eves evente", 2: "feleves felevente", 4: "negyedeves negyedevente"},
    other_quantities="valtozas",
    not_available="#HIÁNYZIK",
)
SLOVAK = Language(
    {
        "name": "nazov dlhopis emisia",
        "issuer": "emitent",
        "currency": "mena",
        "settlement": "datumvyrovnania datumvysporiadania",
        "trade_date": "datumobchodu",
        "maturity": "splatnost datumsplatnosti zostatkovasplatnost dobadosplatnosti",
        "coupon": "kuponovasadzba urokovasadzba urok",
        "frequency": "frekvencia",
        "issue": "datumemisie datumvydania",
        "price": "cena cistacena kurz",
        "bid": "nakup",
        "ask": "predaj",
        "dirty": "hrubacena spinavacena",
        "accrued": "auv alikvotnyurokovyvynos alikvotnyurok",
        "yield": "vynos vynosdosplatnosti",
        "discount_factor": "diskontnyfaktor",
        "rate": "sadzba",
    },
    months="januara februara marca/marec aprila maja juna jula augusta septembra oktobra novembra decembra",
    units={"m": "mesiac mesiace mesiacov", "y": "rok roky rokov"},
    frequencies={1: "rocne", 2: "polrocne", 4: "stvrtrocne"},
    other_quantities="zmena objem",
    not_available="#NEDOSTUPNÝ",
)
CHINESE = Language(
    {
        "id": "证券代码 债券代码 代码 證券代碼 債券代碼 債券代號",
        "name": "证券简称 债券简称 债券名称 简称 名称 證券簡稱 債券簡稱 債券名稱",
        "type": "债券类型 债券种类 息票品种 利率类型",
        "issuer": "发行人 发行人名称 發行人 發行機構",
        "series": "曲线名称",
        "settlement": "结算日 结算日期 交割日",
        "trade_date": "交易日期 交易日 成交日期",
        "date": "日期 估值日期 估值日",
        "maturity": "到期日期 到期日 到期时间 兑付日 剩余期限 待偿期 剩余年限 标准期限 标准期限说明 期限 "
        "剩餘年期 剩餘期限",
        "coupon": "票面利率 息票率 票息 息票利率 票面年利率",
        "frequency": "每年付息次数 付息频率 年付息次数 付息次数 每年付息次數 付息頻率",
        "issue": "起息日 起息日期",
        "price": "净价 估值净价 估价净价 收盘净价 成交净价 收盘价 月均价 均价 价格 最新价 "
        "淨價 收盤價 百元價 價格",
        "bid": "买入价 买价 买入净价 買價",
        "ask": "卖出价 卖价 卖出净价 賣價",
        "dirty": "全价 估值全价 估价全价 收盘全价 全價",
        "accrued": "应计利息 應計利息",
        "yield": "到期收益率 收益率 估值收益率 估价收益率 殖利率",
        "discount_factor": "贴现因子 折现因子",
        "zero": "即期收益率 即期利率 零息利率",
        "rate": "利率",
    },
    units={"d": "天 日", "w": "周 週", "m": "月 个月 個月", "y": "年"},
    frequencies={0: "到期一次还本付息 贴现", 1: "年付 按年付息", 2: "半年付 半年付息", 4: "按季付息"},
    other_quantities="涨跌 成交量 前收盘 发行 久期 凸性 存續期間",
)
JAPANESE = Language(
    {
        "id": "銘柄コード",
        "name": "銘柄名 銘柄",
        "type": "種類 銘柄種別",
        "issuer": "発行体",
        "settlement": "受渡日 決済日",
        "trade_date": "約定日 取引日",
        "date": "基準日 日付",
        "maturity": "償還日 償還期日 満期日 満期 償還年月日 残存期間 残存年数 年限",
        "coupon": "表面利率 クーポン",
        "frequency": "利払回数 年間利払回数",
        "issue": "発行日",
        "price": "単価 価格 平均値単価 終値",
        "bid": "買気配",
        "ask": "売気配",
        "accrued": "経過利息 経過利子",
        "yield": "利回り 最終利回り",
        "discount_factor": "割引係数 ディスカウントファクター",
        "zero": "スポットレート ゼロレート",
        "rate": "金利",
    },
    units={"m": "ヶ月 か月 カ月"},
    frequencies={1: "年1回", 2: "年2回"},
)
KOREAN = Language(
    {
        "id": "종목코드 표준코드",
        "name": "종목명 채권명",
        "issuer": "발행기관 발행인",
        "settlement": "결제일",
        "trade_date": "거래일 매매일",
        "date": "일자 기준일 기준일자 날짜",
        "maturity": "만기일 만기 만기일자 상환일 잔존기간 잔존만기",
        "coupon": "표면금리 표면이율 표면이자율 쿠폰",
        "frequency": "이자지급횟수",
        "issue": "발행일",
        "price": "가격 종가 단가 현재가",
        "accrued": "경과이자",
        "yield": "수익률 만기수익률 종가수익률",
        "zero": "현물이자율",
        "rate": "금리",
    },
    units={"d": "일", "m": "개월", "y": "년"},
    frequencies={1: "연1회", 2: "연2회", 4: "연4회"},
    other_quantities="대비 거래량",
)
RUSSIAN = Language(
    {
        "id": "код тикер кодбумаги",
        "name": "наименование название имя облигация бумага выпуск инструмент краткоенаименование",
        "issuer": "эмитент",
        "currency": "валюта",
        "settlement": "датарасчетов датарасчета",
        "trade_date": "дататоргов датасделки",
        "date": "дата",
        "maturity": "датапогашения погашение срокдопогашения срок летдопогашения днеидопогашения допогашения",
        "coupon": "ставкакупона купоннаяставка купон",
        "frequency": "выплатвгод купоноввгод частота частотакупона",
        "issue": "датаразмещения датавыпуска",
        "price": "цена ценаотноминала чистаяцена ценазакрытия средневзвешеннаяцена котировка",
        "bid": "спрос покупка ценапокупки",
        "ask": "предложение продажа ценапродажи",
        "dirty": "грязнаяцена ценанкд полнаяцена",
        "accrued": "нкд накопленныикупонныидоход",
        "yield": "доходностькпогашению доходность эффективнаядоходность доходн дохть",
        "zero": "бескупоннаядоходность",
        "rate": "ставка",
    },
    months="января/январь февраля/февраль марта апреля/апрель мая/маи июня/июнь июля/июль "
    "августа сентября/сентябрь октября/октябрь ноября/ноябрь декабря/декабрь",
    units={"d": "день дня днеи дн", "m": "мес месяц месяца месяцев месяцах", "y": "год года лет летние"},
    frequencies={1: "ежегодно 1развгод", 2: "развполгода 2разавгод", 4: "ежеквартально 4разавгод"},
    other_quantities="дюрация объем изменение",
    not_available="#Н/Д",
)
POLISH = Language(
    {
        "name": "nazwa seria obligacja",
        "currency": "waluta",
        "settlement": "datarozliczenia datarozrachunku",
        "trade_date": "datasesji datatransakcji datanotowania",
        "date": "stanna datawyceny",
        "maturity": "datawykupu terminwykupu wykup zapadalnosc datazapadalnosci terminzapadalnosci",
        "coupon": "oprocentowanie stopakuponu",
        "issue": "dataemisji",
        "price": "cenaczysta cenafix kurszamkniecia kursfixingu kursfixingowy kursostatni",
        "bid": "kupno cenakupna cenak",
        "ask": "sprzedaz cenasprzedazy cenas",
        "dirty": "cenabrudna cenarozliczeniowa",
        "accrued": "odsetki narosleodsetki odsetkiskumulowane",
        "yield": "rentownosc",
        "rate": "stopa",
    },
    months="stycznia lutego/luty marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika "
    "listopada grudnia",
    units={"d": "dni dzien", "m": "mies miesiac miesiace miesiecy", "y": "lat lata letnie"},
    frequencies={1: "rocznie roczna", 2: "polrocznie polroczna", 4: "kwartalnie"},
    other_quantities="zmiana wolumen",
    not_available="#N/D!",
)
CZECH = Language(
    {
        "name": "nazev dluhopis",
        "settlement": "datumvyporadani",
        "maturity": "zbytkovasplatnost",
        "coupon": "kuponovasazba urokovasazba",
        "issue": "datumemise",
        "price": "prumernacena zaverecnykurz",
        "ask": "prodej",
        "yield": "vynosdosplatnosti",
        "rate": "sazba",
    },
    months="ledna/leden unora brezna/brezen dubna/duben kvetna/kveten cervna cervence srpna/srpen "
    "zari rijna/rijen listopadu prosince/prosinec",
    units={"d": "dny dnu", "m": "mesic mesice mesicu", "y": "let lety"},
    frequencies={2: "pololetne", 4: "ctvrtletne"},
    not_available="#NENÍ_K_DISPOZICI",
)
TURKISH = Language(
    {
        "isin": "isinkodu",
        "name": "tanim kiymet menkulkiymet tahvil",
        "issuer": "ihracci",
        "currency": "parabirimi",
        "settlement": "valortarihi takastarihi",
        "trade_date": "islemtarihi",
        "date": "tarih degerlemetarihi",
        "maturity": "vadetarihi itfatarihi vade itfa vadeyekalangun vadeyekalan kalanvade",
        "coupon": "kuponorani kuponfaizi kuponfaizorani",
        "frequency": "kuponsikligi",
        "issue": "ihractarihi",
        "price": "temizfiyat fiyat kapanisfiyati kapanis sonfiyat",
        "bid": "alis alisfiyati",
        "ask": "satis satisfiyati",
        "dirty": "kirlifiyat takasfiyati",
        "accrued": "birikmisfaiz islemisfaiz",
        "yield": "getiri bilesikgetiri bilesikfaiz",
        "rate": "faiz faizorani oran",
    },
    months="ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik",
    units={"d": "gun gunluk", "m": "ay aylik", "y": "yil yillik"},
    frequencies={1: "yillik yildabir", 2: "6aydabir", 4: "3aydabir"},
    other_quantities="hacim degisim",
    not_available="#YOK",
)
DUTCH = Language(
    {
        "name": "naam",
        "maturity": "einddatum vervaldatum looptijd",
        "price": "koers slotkoers",
        "accrued": "opgelopenrente",
        "rate": "rente",
    },
    months="januari februari maart/mrt april mei juni juli augustus september oktober november december",
    units={"d": "dagen", "m": "maand maanden", "y": "jaar"},
    frequencies={1: "jaarlijks", 2: "halfjaarlijks"},
    not_available="#N/B",
)
LANGUAGES = (
    ENGLISH, GERMAN, FRENCH, ITALIAN, SPANISH, PORTUGUESE, HUNGARIAN, SLOVAK, CHINESE, JAPANESE, KOREAN,
    RUSSIAN, POLISH, CZECH, TURKISH, DUTCH,
)  # fmt: skip
