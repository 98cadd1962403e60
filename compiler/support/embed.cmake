# Writes OUTPUT: a {path under ROOT, text} initializer for each of FILES.
set(table "")
foreach(file IN LISTS FILES)
  file(RELATIVE_PATH name ${ROOT} ${file})
  file(READ ${file} text)
  string(APPEND table "{\"${name}\", R\"cinch_file(${text})cinch_file\"sv},\n")
endforeach()
file(WRITE ${OUTPUT} "${table}")
