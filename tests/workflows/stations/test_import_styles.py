"""Invented files in the styles of other networks. All describe the same invented weather."""

from collections import namedtuple

import pytest
from etkit.errors import InputError
from etkit.workflows.import_weather import import_weather

Style = namedtuple("Style", "header row variables")

SITE = {"latitude": 36.0, "longitude": -119.0, "elevation": 100.0}
WEATHER = {"tmax": 35, "tmin": 15, "tair": 25, "tdew": 10, "rh": 40, "rhmax": 80, "rhmin": 20}
WEATHER |= {"wind": 2.5, "rs": 28, "sunshine": 12, "rain": 2.54, "ea": 1.23, "pressure": 100.1}
WEATHER |= {"cloud": 0.25}

# Each row is for day {d} of July 2021.
DAILY = {
    "CIMIS": Style(
        "Stn Id,Stn Name,CIMIS Region,Date,Jul,ETo (in),qc,Precip (in),qc,Sol Rad (Ly/day),qc,"
        "Avg Vap Pres (mBars),qc,Max Air Temp (F),qc,Min Air Temp (F),qc,Avg Air Temp (F),qc,"
        "Max Rel Hum (%),qc,Min Rel Hum (%),qc,Avg Rel Hum (%),qc,Dew Point (F),qc,"
        "Avg Wind Speed (mph),qc,Wind Run (miles),qc,Avg Soil Temp (F),qc",
        "900,Nowhere,Valley,7/{d}/2021,1{d},0.3, ,0.1, ,669, ,12.3, ,95,Y,59, ,77, ,80, ,20, ,40, ,"
        "50, ,5.6, ,134.2, ,70, ",
        "tmax tmin tair tdew rh rhmax rhmin wind rs rain ea",
    ),
    "CoAgMet": Style(
        '"Station","Date","Avg Temp","Max Temp","Max Temp Time","Min Temp","Min Temp Time",'
        '"Vapor Pressure","RH Max","RH Min","Solar Rad","Wind Run","Precip","5cm Soil Max",'
        '"Gust Speed"\n"","","deg C","deg C","","deg C","","kPa","fraction","fraction","MJ/m^2",'
        '"km","mm","deg C","m/s"',
        '"abc01","07/{d}/2021",25,35,"15:10",15,"05:40",1.23,0.8,0.2,28,216,2.54,31,9',
        "tmax tmin tair ea rhmax rhmin rs wind rain",
    ),
    "AgriMet": Style(
        "DateTime,abcd_mn,abcd_mx,abcd_sr,abcd_ta,abcd_ym,abcd_ua,abcd_pp",
        "2021-07-{d},59,95,669,40,50,5.6,0.1",
        "tmax tmin rs rh tdew wind rain",
    ),
    "GSOD": Style(
        "STATION,DATE,NAME,TEMP,TEMP_ATTRIBUTES,DEWP,DEWP_ATTRIBUTES,SLP,STP,VISIB,WDSP,"
        "WDSP_ATTRIBUTES,MXSPD,GUST,MAX,MAX_ATTRIBUTES,MIN,MIN_ATTRIBUTES,PRCP,SNDP,FRSHTT",
        '"72000099999","2021-07-{d}","NOWHERE, CA US","  77.0","24","  50.0","24","1012.0","999.9",'
        '" 10.0","  4.86","24"," 12.0","999.9","  95.0","*","  59.0"," "," 0.10","999.9","010000"',
        "tmax tmin tair tdew wind rain",
    ),
    "DWD": Style(
        "STATIONS_ID;MESS_DATUM;QN_3;  FX;  FM;QN_4; RSK;RSKF; SDK;SHK_TAG;  NM; VPM;  PM; TMK;"
        " UPM; TXK; TNK; TGK;eor",
        "  9999;202107{d};10; 9.0; 2.5;3; 2.54;6; 12.0;-999; 2.0; 12.3;1001.0;25;40;35;15;12;eor",
        "tmax tmin tair rh wind sunshine rain ea pressure cloud",
    ),
    "SILO": Style(
        "station,YYYY-MM-DD,daily_rain,daily_rain_source,max_temp,max_temp_source,min_temp,vp,"
        "vp_deficit,evap_pan,radiation,rh_tmax,rh_tmin,et_short_crop,mslp",
        "99001,2021-07-{d},2.54,0,35,25,15,12.3,25,9,28,20,80,7,1012",
        "tmax tmin rain ea rs rhmax rhmin",
    ),
    "BoM": Style(
        '"Daily Weather Observations for Nowhere"\n"Prepared at 13:00 UTC on 1 August"\n\n'
        ',"Date","Minimum temperature (°C)","Maximum temperature (°C)","Rainfall (mm)",'
        '"Evaporation (mm)","Sunshine (hours)","Speed of maximum wind gust (km/h)",'
        '"Time of maximum wind gust","9am Temperature (°C)","9am relative humidity (%)",'
        '"9am wind speed (km/h)","3pm Temperature (°C)"',
        ",2021-07-{d},15,35,2.54,8,12,44,14:02,20,60,Calm,33",
        "tmax tmin rain sunshine",
    ),
    "AEMET": Style(
        "fecha;indicativo;nombre;provincia;altitud;tmed;prec;tmin;horatmin;tmax;horatmax;dir;"
        "velmedia;racha;horaracha;sol;presMax;presMin;hrMedia;hrMax;hrMin",
        "2021-07-{d};9999X;NINGUNA;SUR;100;25,0;2,54;15,0;05:10;35,0;Varias;27;2,5;9,2;15:00;12,0;"
        "1003,0;999,1;40;80;20",
        "tmax tmin tair rain wind sunshine rh rhmax rhmin",
    ),
    "Meteostat": Style(
        "date,tavg,tmin,tmax,prcp,snow,wdir,wspd,wpgt,pres,tsun",
        "2021-07-{d} 00:00:00,25,15,35,2.54,,270,9,30,1013,720",
        "tmax tmin tair rain wind sunshine",
    ),
    "IRIMO": Style(
        "station_id,station_name,data,tmax,tmin,tm,ffm,ff_max,umax,umin,um,sshn,rrr24,p0m,pm,nm",
        "99999,Nowhere,7/{d}/2021 12:00:00 AM,35,15,25,2.5,8,80,20,40,12,2.54,1001,1012,2",
        "tmax tmin tair wind rh rhmax rhmin sunshine rain pressure cloud",
    ),
    "gridMET": Style(
        "date,tmmx,tmmn,rmax,rmin,vs,srad,pr",
        "2021-07-{d},308.15,288.15,80,20,3.342,324,2.54",
        "tmax tmin rhmax rhmin wind rs rain",
    ),
    "Daymet": Style(
        "Latitude: 36.0  Longitude: -119.0\nElevation: 100 meters\n"
        "year,yday,dayl (s),prcp (mm/day),tmax (deg c),tmin (deg c),vp (Pa)",
        "2021,{doy},51000,2.54,35,15,1230",
        "tmax tmin rain ea",
    ),
    "Portuguese": Style(
        "Data Medicao;INSOLACAO TOTAL, DIARIO(h);PRECIPITACAO TOTAL, DIARIO(mm);"
        "TEMPERATURA MAXIMA, DIARIA(°C);TEMPERATURA MINIMA, DIARIA(°C);"
        "UMIDADE RELATIVA DO AR, MEDIA DIARIA(%);VENTO, VELOCIDADE MEDIA DIARIA(m/s);",
        "{d}/07/2021;12;2,54;35;15;40;2,5;",
        "tmax tmin sunshine rain rh wind",
    ),
    "Spanish": Style(
        "Fecha\tT. máx. (ºC)\tT. mín. (ºC)\tHR media (%)\tVel. viento (km/día)\t"
        "Horas de sol\tLluvia (mm)\tTemp. suelo (ºC)\tRadiación solar (cal/cm2/día)",
        "{d}-jul-21\t35\t15\t40\t216\t12\t2,54\t30\t669",
        "tmax tmin rh wind sunshine rain rs",
    ),
    "Persian": Style(
        "تاريخ,حداکثر دما,حداقل دمای هوا,میانگین رطوبت نسبی,سرعت باد (متر بر ثانیه),"
        "ساعات آفتابی,بارندگی (میلی‌متر),دمای خاک",
        "۱۴۰۰/۰۴/{jalali},۳۵,۱۵,۴۰,۲٫۵,۱۲,۲٫۵۴,۳۰",
        "tmax tmin rh wind sunshine rain",
    ),
    "merged cells": Style(
        "My station,,,,,,\nDate,Temperature (°C),,Humidity (%),,Wind (km/h),Sun (h)\n"
        ",Max,Min,Max,Min,,",
        "{d} July 2021,35,15,80,20,9,12",
        "tmax tmin rhmax rhmin wind sunshine",
    ),
    "repeated names": Style(
        "Date,Temp,Temp,RH,RH,Wind\n,max,min,max,min,mean\n,C,C,%,%,m/s",
        "{d}.07.2021,35,15,80,20,2.5",
        "tmax tmin rhmax rhmin wind",
    ),
    "glued units": Style(
        "Day,High,Low,Humidity,Wind,Clouds,Rain",
        '"Jul {d}, 2021",95 °F,59 °F,40 %,5.6 mph,2/8,0.10 in',
        "tmax tmin rh wind cloud rain",
    ),
    "kelvin and fractions": Style(
        "yr mo dy   TMAX    TMIN   RHmean  u2   Rs(W/m2)",
        "21  7 {d} 308.15  288.15   0.40   2.5   324",
        "tmax tmin rh wind rs",
    ),
    "FAO-56": Style(
        "date,Tmax,Tmin,ea,u2,n",
        "2021-07-{d},35,15,1.23,2.5,12",
        "tmax tmin ea wind sunshine",
    ),
    "snake case": Style(
        "obs_date,air_temp_max_c,air_temp_min_c,rel_humidity_avg,wind_speed_ms,wind_gust_ms,"
        "solar_mj_m2,precip_mm,sea_level_pressure_hpa",
        "2021/7/{d},35,15,40,2.5,9,28,2.54,1013",
        "tmax tmin rh wind rs rain",
    ),
    "Météo-France": Style(
        "NUM_POSTE;AAAAMMJJ;RR;QRR;TN;HTN;TX;HTX;TM;TAMPLI;TNSOL;FFM;FXY",
        "99001001;202107{d};2.54;1;15;510;35;1500;25;20;12;3.342;8",
        "tmax tmin tair rain wind",
    ),
    "two heights": Style(
        "Period,2m T avg (F),2m T min (F),2m T max (F),10m T avg (F),10m Wind avg (mph)",
        "{d} Jul 2021,77,59,95,62,7.48",
        "tmax tmin tair wind",
    ),
    "names mangled by R": Style(
        "Date,Tmax...C.,Tmin...C.,Wind.Speed..km.h.,Rain..in.,Solar.Rad..W.m2.",
        "2021-07-{d},35,15,9,0.1,324",
        "tmax tmin wind rain rs",
    ),
    "small units": Style(
        "Date,TemperatureCMax,TemperatureCMin,Wind (cm/s),Rain (1/100 in),Radiation (J/cm sq.)",
        "2021-07-{d},35,15,250,10,2800",
        "tmax tmin wind rain rs",
    ),
    "readings that are no daily means": Style(
        "Date,Tx,Tn,RH morning,ff_x,Wind (Bft)",
        "2021-07-{d},35,15,80,7,2",
        "tmax tmin",
    ),
    "other quantities under like names": Style(
        "Date,Tmax,Tmin,RH 14:00 (%),Humidity (g/m3),Wind (°),Solar (mol/m2/d),Effective rain",
        "2021-07-{d},35,15,22,9,2,31,1",
        "tmax tmin",
    ),
    "minutes": Style(
        "Date,Tmax,Tmin,Sunshine (hh:mm),Wind 10 min avg (m/s)",
        "2021-07-{d},35,15,12:01,2.5",
        "tmax tmin sunshine wind",
    ),
    "Campbell": Style(
        '"TOA5","Farm","CR300","1","OS","CPU:a.CR300","1","Daily"\n'
        '"TIMESTAMP","RECORD","BattV_Min","AirTC_Max","AirTC_Min","RH_Max","SlrMJ_Tot","WS_ms_Avg"\n'
        '"TS","RN","Volts","Deg C","Deg C","%","MJ/m^2","meters/second"\n'
        '"","","Min","Max","Min","Max","Tot","Avg"',
        '"2021-07-{next} 00:00:00",{d},12.1,35,15,80,28,2.5',
        "tmax tmin rhmax rs wind",
    ),
}

# Each row is for the hour that ends at {h} on 14 July 2021, in UTC-8.
HOURLY = {
    "CIMIS": Style(
        "Stn Id,Date,Hour (PST),Jul,Sol Rad (W/sq.m),qc,Net Rad (W/sq.m),Air Temp (C),Rel Hum (%),"
        "Wind Speed (m/s),Wind Dir (0-360),Soil Temp (C)",
        "900,7/14/2021,{h}00,195,800, ,500,25,40,2.5,270,22",
        "tair rh wind rs",
    ),
    "Davis": Style(
        "\t\tTemp\tHi\tLow\tOut\tDew\tWind\tWind\tWind\tHi\tHi\tWind\tHeat\t\t\tRain\tSolar\tSolar"
        "\tHi Solar\tIn \tIn\n"
        "Date\tTime\tOut\tTemp\tTemp\tHum\tPt.\tSpeed\tDir\tRun\tSpeed\tDir\tChill\tIndex\tBar  "
        "\tRain\tRate\tRad.\tEnergy\tRad. \tTemp\tHum",
        "14/07/21\t{h12}:00 {half}\t25\t35\t15\t40\t10\t2.5\tNW\t9.0\t7\tW\t24\t26\t1001\t2.54\t9"
        "\t800\t68\t900\t21\t55",
        "tair tmax tmin rh tdew wind pressure rain rs",
    ),
    "HOBO": Style(
        '"Plot Title: Farm"\n"#","Date Time, GMT-08:00","Temp, °F (LGR S/N: 123, SEN S/N: 456)",'
        '"RH, % (LGR S/N: 123, SEN S/N: 456)","Wind Speed, mph (LGR S/N: 123, SEN S/N: 7)",'
        '"Gust Speed, mph (LGR S/N: 123)","Solar Radiation, W/m² (LGR S/N: 123)","Batt, V"',
        "{h},07/14/21 {h12}:00:00 {half}M,77,40,5.6,12,800,4.1",
        "tair rh wind rs",
    ),
    "ZENTRA": Style(
        "z6-00000,Port1,Port1,Port1,Port1,Port1,Port1,Port1,Port1,Port2,Port8\n"
        "# Records: 3,ATMOS 41,ATMOS 41,ATMOS 41,ATMOS 41,ATMOS 41,ATMOS 41,ATMOS 41,ATMOS 41,"
        "TEROS 12,Barometer\nTimestamps, W/m² Solar Radiation, mm Precipitation, m/s Wind Speed,"
        " m/s Gust Speed, °C Air Temperature, kPa Vapor Pressure, kPa Atmospheric Pressure,"
        " °C RH Sensor Temp, °C Soil Temperature, °C Logger Temperature",
        "07/14/2021 {h12}:00 {half}M,800,2.54,2.5,6,25,1.23,100.1,26,22,31",
        "tair wind rs rain ea pressure",
    ),
    "airport": Style(
        "station,valid(UTC),tmpf,dwpf,relh,drct,sknt,alti,mslp,gust",
        "XYZ,2021-07-14 {utc}:00,77,50,40,270,4.86,29.92,1013,M",
        "tair tdew rh wind",
    ),
    "DWD": Style(
        "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor",
        "9999;20210714{utc};3;25;40;eor",
        "tair rh",
    ),
    "ISO with offset": Style(
        "timestamp,T_air,RH,WS [m s-1],GHI [W m-2]",
        "2021-07-14T{h}:00:00-08:00,25,40,2.5,800",
        "tair rh wind rs",
    ),
    "day of year and HHMM": Style(
        "Year  DOY  Time  AirT   RH   Wind(m/s)  Rs(MJ/m2)",
        "2021  195  {h}00  25.0  40.0   2.5        2.88",
        "tair rh wind rs",
    ),
    "separate parts": Style(
        "YYYY,MM,DD,HH,MIN,Temperature (K),Dew point (K),Wind (kn)",
        "2021,7,14,{h},0,298.15,283.15,4.86",
        "tair tdew wind",
    ),
    "NASA POWER": Style(
        "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Hourly Data\n"
        "Dates (month/day/year): 07/14/2021 through 07/14/2021 in LST\n"
        "Location: latitude  36.0   longitude -119.0\nparameter(s):\n"
        "ALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance (Wh/m^2)\n"
        "T2M                   Temperature at 2 Meters (C)\n"
        "PS                    Surface Pressure (kPa)\n"
        "WS2M                  Wind Speed at 2 Meters (m/s)\n-END HEADER-\n"
        "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M,PS,WS2M",
        "2021,7,14,{start},800,25,100.1,2.5",
        "tair rs wind pressure",
    ),
}


def read(folder, header, rows, **settings):
    path = folder / "station.csv"
    path.write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
    return import_weather(path, **SITE, **settings).weather


def check(weather, names, expected):
    found = {name: weather[name].iloc[0] for name in WEATHER if weather[name].notna().any()}
    assert found == pytest.approx({name: expected[name] for name in names.split()}, rel=0.003)


@pytest.mark.parametrize("style", DAILY)
def test_a_daily_file_needs_only_its_position(style, tmp_path):
    header, row, names = DAILY[style]
    rows = [row.format(d=d, next=d + 1, doy=181 + d, jalali=d + 9) for d in (13, 14, 15)]
    weather = read(tmp_path, header, rows)
    assert list(weather["date"].astype(str)) == ["2021-07-13", "2021-07-14", "2021-07-15"]
    assert set(weather["hours"]) == {24}
    check(weather, names, WEATHER)


@pytest.mark.parametrize("style", HOURLY)
def test_an_hourly_file_needs_only_its_position_and_zone(style, tmp_path):
    header, row, names = HOURLY[style]
    rows = [
        row.format(h=h, h12=(h - 1) % 12 + 1, half="AP"[h >= 12], utc=h + 8, start=h - 1)
        for h in (11, 12, 13)
    ]
    weather = read(tmp_path, header, rows, time_zone="-08:00")
    assert list(weather["time"]) == [f"2021-07-14T{h}:00:00-08:00" for h in (11, 12, 13)]
    assert set(weather["hours"]) == {1}
    check(weather, names, WEATHER | {"rs": 2.88})


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Elevation,Date,Tmax,Tmin\nft,,degC,degC", "1000,"),
        ("# ELEVATION [ft]: 1000\nDate,Tmax,Tmin", ""),
        ("Station Height: 304.8 M\nDate,Tmax,Tmin", ""),
    ],
)
def test_an_elevation_is_read_with_its_unit(header, cells, tmp_path):
    path = tmp_path / "station.csv"
    path.write_text(f"{header}\n{cells}2021-07-13,35,15\n{cells}2021-07-14,34,16\n")
    weather = import_weather(path, latitude=36, longitude=-119).weather
    assert weather["elevation"][0] == pytest.approx(304.8)


def test_a_signed_number_in_the_title_is_a_time_zone(tmp_path):
    header = "Source,Latitude,Time Zone\nNSRDB,36,-8\nYear,Month,Day,Hour,Minute,Temperature"
    weather = read(tmp_path, header, [f"2021,7,14,{hour},0,25" for hour in (11, 12, 13)])
    assert weather["time"][0] == "2021-07-14T11:00:00-08:00"


@pytest.mark.parametrize(
    ("title", "names", "cells"),
    [
        ("STATION X 1\nLATITUDE 35 30 N\nLONGITUDE 118 45 W\nELEVATION 100.0 M.\n", "", ""),
        ("Latitude: 35:30:00N\nLongitude: 118:45:00W\n", "", ""),
        ("Lat: N35.5 Lon: W118.75\n", "", ""),
        ("Latitude (deg N): 35.5\nLongitude (deg W): 118.75\n", "", ""),
        ("", "Latitude (N),Longitude (W),", "35.5,118.75,"),
        ("", "Lat,Lon,", "35 30 N,118 45 W,"),
    ],
)
def test_a_position_keeps_its_minutes_and_its_side(title, names, cells, tmp_path):
    path = tmp_path / "station.csv"
    path.write_text(
        f"{title}{names}Date,Tmax,Tmin\n{cells}2021-07-13,35,15\n{cells}2021-07-14,34,16\n"
    )
    weather = import_weather(path, elevation=100).weather
    assert (weather["latitude"][0], weather["longitude"][0]) == (35.5, -118.75)


def test_an_elevation_with_a_doubtful_separator_is_asked_for(tmp_path):
    path = tmp_path / "station.csv"
    path.write_text("Elevation: 1,100 m\nDate;Tmax;Tmin\n2021-07-13;35;15\n2021-07-14;34;16\n")
    with pytest.raises(InputError, match="ELEVATION"):
        import_weather(path, latitude=36, longitude=-119)
