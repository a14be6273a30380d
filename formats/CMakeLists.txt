find_package(ZLIB REQUIRED)
pkg_check_modules(cjson REQUIRED IMPORTED_TARGET GLOBAL libcjson)

posekeel_add_folder(formats USES posekeel_support posekeel_math PkgConfig::cjson ZLIB::ZLIB)
