; A 32-bit program in Excel's place, since the tests have no 32-bit Python. Through the 32-bit DLL it asks for
; NSS_DF of a flat curve, and writes the eight bytes of the answer, as a whole number, or the DLL's complaint.
;
; DLL and COMMAND say what to load and start. RATE and YEARS are doubles, given as whole numbers too.

Target x86-unicode
RequestExecutionLevel user
SilentInstall silent
OutFile "${OUTPUT}"

!include LogicLib.nsh

!define DOUBLE 5
!define TEXT 8
!define VARIANT 12
!define ARRAY_OF_VARIANTS 0x200C

!macro NewArray into count
  System::Call 'oleaut32::SafeArrayCreateVector(i ${VARIANT}, i 0, i ${count}) p .s'
  Pop ${into}
!macroend

!macro Put array index kind value
  System::Call '*(i ${kind}, i 0, l ${value}) p .r9'
  System::Call 'oleaut32::SafeArrayPutElement(p ${array}, *i ${index}, p r9)'
!macroend

!macro Finish text
  FileOpen $9 "$EXEDIR\client32.txt" w
  FileWriteUTF16LE $9 "${text}"
  FileClose $9
  Quit
!macroend

Section
  System::Call 'kernel32::LoadLibraryW(w "${DLL}") p .r0'
  System::Call 'kernel32::GetProcAddress(p r0, m "XLPyDLLActivateAuto") p .r0'
  System::Call '*(l 0, l 0) p .r1'
  StrCpy $2 `${COMMAND}`
  System::Call '::$0(p r1, m r2, i 1) i .r3'
  ${If} $3 != 0
    System::Call '*$1(l, w .r4)'
    !insertmacro Finish "$3 $4"
  ${EndIf}
  System::Call '*$1(l, p .r0)'

  !insertmacro NewArray $2 4
  !insertmacro Put $2 0 ${DOUBLE} ${RATE}
  !insertmacro Put $2 1 ${DOUBLE} 0
  !insertmacro Put $2 2 ${DOUBLE} 0
  !insertmacro Put $2 3 ${DOUBLE} ${YEARS}
  !insertmacro NewArray $3 4
  System::Call 'oleaut32::SysAllocString(w "NSS_DF") p .r4'
  !insertmacro Put $3 0 ${TEXT} $4
  !insertmacro Put $3 1 ${ARRAY_OF_VARIANTS} $2
  !insertmacro Put $3 2 ${DOUBLE} ${YEARS}
  System::Call '*(i ${ARRAY_OF_VARIANTS}, i 0, l r3) p .r4'
  System::Call '*(p r4, p 0, i 1, i 0) p .r4'

  ; IDispatch::Invoke of the default member, again for as long as the reply is "not yet".
  System::Call '*(l 0, l 0) p .r5'
  System::Call '*(l 0, l 0) p .r6'
  System::Call '*(l 0, l 0, l 0, l 0) p .r7'
  ${Do}
    System::Call '$0->6(i 0, p r5, i 0, i 3, p r4, p r6, p r7, p 0) i .r8'
    System::Call '*$6(&i2 .r2, &i2, i, p .r3)'
    ${If} $8 != 0
    ${OrIf} $2 = ${TEXT}
      !insertmacro Finish "Invoke gave $8, and a reply of type $2."
    ${EndIf}
  ${LoopUntil} $2 = ${ARRAY_OF_VARIANTS}
  System::Call 'oleaut32::SafeArrayGetElement(p r3, *i 2, p r5)'
  System::Call '*$5(l, l .r2)'
  !insertmacro Finish $2
SectionEnd
