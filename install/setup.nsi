; The per-user installer. nsis.py passes the definitions.
;
; A new version is unpacked and tested beside the old one. Only then are the folders swapped, and
; they are swapped back if Excel cannot be connected to the new one.

; 32-bit, though its files are 64-bit. A 64-bit installer of NSIS 3.08 starts Python through a program in
; %TEMP% that ARM64 Windows does not run.
Target x86-unicode
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID zlib
AllowSkipFiles off

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include TextFunc.nsh
!include x64.nsh

!define PRODUCT "Zero curve"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\zcurve_xl"
!define RUNTIME "$INSTDIR\runtime"
!define INCOMING "$INSTDIR\zcurve-incoming"
!define MENU "$SMPROGRAMS\${PRODUCT}"
!define LOG "$TEMP\zcurve_xl-setup.log"

!define EXIT_EXCEL_OPEN 10
!define EXIT_FOLDER 11
!define EXIT_SELF_TEST 12
!define EXIT_IN_USE 13
!define EXIT_NOT_CONNECTED 14

Name "${PRODUCT} ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\zcurve_xl"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation
BrandingText "zcurve_xl ${VERSION}"
VIProductVersion "${NUMERIC_VERSION}"
VIAddVersionKey ProductName "${PRODUCT}"
VIAddVersionKey FileDescription "${PRODUCT} add-in for Excel"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "The zcurve_xl project"

Var InstalledIn
Var Previous

!define MUI_PAGE_CUSTOMFUNCTION_PRE SkipFolderPageOnUpgrade
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!define MUI_FINISHPAGE_TEXT "Open Excel and choose New curve workbook on the Zero curve tab."
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Log text
  DetailPrint "${text}"
  FileOpen $R9 "${LOG}" a
  FileSeek $R9 0 END
  FileWriteUTF16LE /BOM $R9 "${text}$\r$\n"
  FileClose $R9
!macroend

!macro Fail code text
  !insertmacro Log "${text}"
  MessageBox MB_ICONSTOP "${text}" /SD IDOK
  SetErrorLevel ${code}
  Abort
!macroend

; Leaves the exit code in $0 and the output in $1.
!macro RunPython folder arguments
  nsExec::ExecToStack '"${folder}\python.exe" ${arguments}'
  Pop $0
  Pop $1
  !insertmacro Log "$1"
!macroend

!macro SharedFunctions prefix
  Function ${prefix}WaitForExcelToClose
    ${Do}
      FindWindow $0 "XLMAIN"
      ${If} $0 == 0
        Return
      ${EndIf}
      MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Excel is open. Save your work, close Excel and choose Retry.$\n$\nIf you see no Excel window, end Excel in the Task Manager." /SD IDCANCEL IDRETRY +2
      ${Break}
    ${Loop}
    !insertmacro Log "Excel is open, so nothing was changed. Close it and try again."
    SetErrorLevel ${EXIT_EXCEL_OPEN}
    Abort
  FunctionEnd

  ; Deletes from the folder $R0 what its manifest lists, and Python's caches of that.
  ; $R1 counts the files that would not go; the manifest then stays, for another try.
  Function ${prefix}RemoveOwnFiles
    StrCpy $R1 0
    ClearErrors
    FileOpen $R2 "$R0\${MANIFEST}" r
    ${If} ${Errors}
      Return
    ${EndIf}
    SetDetailsPrint none
    ${Do}
      ClearErrors
      FileReadUTF16LE $R2 $R3
      ${If} ${Errors}
        ${Break}
      ${EndIf}
      ${TrimNewLines} $R3 $R3
      StrCpy $R4 $R3 1
      StrCpy $R3 $R3 "" 2
      ${If} $R4 == "F"
        Delete "$R0\$R3"
        ${If} ${FileExists} "$R0\$R3"
          IntOp $R1 $R1 + 1
        ${EndIf}
      ${ElseIf} $R4 == "D"
        Delete "$R0\$R3\__pycache__\*.pyc"
        RMDir "$R0\$R3\__pycache__"
        RMDir "$R0\$R3"
      ${EndIf}
    ${Loop}
    FileClose $R2
    ${If} $R1 == 0
      Delete "$R0\${MANIFEST}"
      RMDir $R0
    ${EndIf}
    SetDetailsPrint both
  FunctionEnd
!macroend
!insertmacro SharedFunctions ""

; Renames $R0 to $R1, or sets the error flag. A virus scanner may hold new files for some seconds.
Function RenamePatiently
  ${For} $R2 1 10
    ClearErrors
    Rename $R0 $R1
    ${IfNot} ${Errors}
      Return
    ${EndIf}
    Sleep 1000
  ${Next}
  SetErrors
FunctionEnd

!macro RenameFolder from to
  StrCpy $R0 "${from}"
  StrCpy $R1 "${to}"
  Call RenamePatiently
!macroend

Function .onInit
  !insertmacro Log "Installing ${PRODUCT} ${VERSION}."
  ${IfNot} ${RunningX64}
    !insertmacro Fail ${EXIT_SELF_TEST} "${PRODUCT} needs 64-bit Windows, and this one is 32-bit. Excel itself may be of either kind."
  ${EndIf}
  ReadRegStr $InstalledIn HKCU "${UNINSTALL_KEY}" InstallLocation
  ${IfNot} ${FileExists} "$InstalledIn\runtime\${MANIFEST}"
    StrCpy $InstalledIn ""
  ${EndIf}
  ${If} $InstalledIn != ""
  ${AndIf} $InstalledIn != $INSTDIR
    !insertmacro Fail ${EXIT_FOLDER} "${PRODUCT} is installed in $InstalledIn. Leave out /D to upgrade it there, or uninstall it first."
  ${EndIf}
  Call WaitForExcelToClose
FunctionEnd

Function SkipFolderPageOnUpgrade
  ${If} $InstalledIn != ""
    Abort
  ${EndIf}
FunctionEnd

Function RefuseForeignFiles
  ${If} ${FileExists} "${RUNTIME}\${MANIFEST}"
    Return
  ${EndIf}
  ReadRegStr $0 HKCU "${UNINSTALL_KEY}" InstallLocation
  ${If} ${FileExists} "${RUNTIME}\*.*"
  ${OrIf} ${FileExists} "$INSTDIR\uninstall.exe"
  ${OrIf} ${FileExists} "$INSTDIR\zcurve.cmd"
    ${If} $0 != $INSTDIR
      !insertmacro Fail ${EXIT_FOLDER} "$INSTDIR holds files that are not ours under the names that we need. Choose an empty folder."
    ${EndIf}
  ${EndIf}
FunctionEnd

Function DiscardIncoming
  SetOutPath $TEMP
  SetDetailsPrint none
  RMDir /r "${INCOMING}"
  SetDetailsPrint both
FunctionEnd

Function UnpackAndTest
  Call DiscardIncoming
  ClearErrors
  CreateDirectory "${INCOMING}"
  ${If} ${Errors}
    !insertmacro Fail ${EXIT_FOLDER} "$INSTDIR cannot be written. Choose a folder of your own."
  ${EndIf}
  DetailPrint "Unpacking..."
  SetDetailsPrint none
  SetOutPath "${INCOMING}"
  File /r "${PAYLOAD}\*"
  SetOutPath $TEMP
  SetDetailsPrint both
  DetailPrint "Testing the functions..."
  !insertmacro RunPython "${INCOMING}" "-m zcurve_xl.excel.selftest.without_excel"
  ${If} $0 != 0
    !insertmacro Fail ${EXIT_SELF_TEST} "The new version does not run on this computer, so nothing was changed. Your IT department may have to allow $INSTDIR, and the installer's DLLs in $TEMP. The details are in ${LOG}."
  ${EndIf}
FunctionEnd

; Puts the new version in place, and the old one in $Previous.
Function SwapFolders
  StrCpy $Previous ""
  ${If} ${FileExists} "${RUNTIME}\*.*"
    StrCpy $0 0
    ${Do}
      IntOp $0 $0 + 1
      StrCpy $Previous "$INSTDIR\previous-$0"
    ${LoopWhile} ${FileExists} $Previous
    !insertmacro RenameFolder "${RUNTIME}" $Previous
    ${If} ${Errors}
      !insertmacro Fail ${EXIT_IN_USE} "${RUNTIME} is in use, so nothing was changed. Close Excel and any zcurve command, then try again."
    ${EndIf}
  ${EndIf}
  !insertmacro RenameFolder "${INCOMING}" "${RUNTIME}"
  ${If} ${Errors}
    Call RestorePrevious
    !insertmacro Fail ${EXIT_IN_USE} "Another program is holding the new files, so nothing was changed. Try again in a minute."
  ${EndIf}
FunctionEnd

Function RestorePrevious
  ${If} $Previous != ""
    !insertmacro RenameFolder $Previous "${RUNTIME}"
    ${If} ${Errors}
      !insertmacro Fail ${EXIT_IN_USE} "The old version could not be put back. Restart Windows and run the installer again."
    ${EndIf}
  ${EndIf}
FunctionEnd

Function ConnectExcel
  DetailPrint "Connecting Excel..."
  !insertmacro RunPython "${RUNTIME}" "-m zcurve_xl install"
  ${If} $0 != 0
    !insertmacro RenameFolder "${RUNTIME}" "${INCOMING}"
    Call RestorePrevious
    !insertmacro Fail ${EXIT_NOT_CONNECTED} "Excel could not be connected, so nothing was changed.$\r$\n$\r$\n$1"
  ${EndIf}
FunctionEnd

Function AddEntryPoints
  FileOpen $0 "$INSTDIR\zcurve.cmd" w
  FileWrite $0 '@"%~dp0runtime\python.exe" -m zcurve_xl %*$\r$\n'
  FileClose $0
  WriteUninstaller "$INSTDIR\uninstall.exe"
  SetOutPath $INSTDIR
  CreateDirectory "${MENU}"
  CreateShortcut "${MENU}\Check installation.lnk" "${RUNTIME}\python.exe" "-m zcurve_xl doctor --show"
  CreateShortcut "${MENU}\Help.lnk" "${RUNTIME}\${HELP_FILE}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "${PRODUCT} (Excel add-in)"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" EstimatedSize ${SIZE_KB}
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
FunctionEnd

Section
  AddSize ${SIZE_KB}
  Call WaitForExcelToClose
  Call RefuseForeignFiles
  Call UnpackAndTest
  Call SwapFolders
  Call ConnectExcel
  Call AddEntryPoints
  ${If} $Previous != ""
    StrCpy $R0 $Previous
    Call RemoveOwnFiles
    ${If} ${FileExists} $Previous
      !insertmacro Log "Files that were in use, or that the installer had not put in ${RUNTIME}, are kept in $Previous."
    ${EndIf}
  ${EndIf}
  !insertmacro Log "Installed in $INSTDIR."
  SetErrorLevel 0
SectionEnd

Function .onInstFailed
  Call DiscardIncoming
FunctionEnd

!insertmacro SharedFunctions "un."

Function un.onInit
  Call un.WaitForExcelToClose
FunctionEnd

Section Uninstall
  SetOutPath $TEMP
  ; After "zcurve install" from another Python, the add-in is no longer ours to remove.
  ReadRegStr $0 HKCU "${SETTINGS_KEY}" Owner
  ${If} $0 == "${RUNTIME}"
    ReadRegStr $1 HKCU "${SETTINGS_KEY}" Addin
    ${If} $1 != ""
      Delete $1
      ${If} ${FileExists} $1
        !insertmacro Fail ${EXIT_IN_USE} "$1 is in use, so nothing was removed. Close Excel and try again."
      ${EndIf}
    ${EndIf}
    DeleteRegKey HKCU "${SETTINGS_KEY}"
    ${GetParent} "${SETTINGS_KEY}" $0
    DeleteRegKey /ifempty HKCU $0
  ${EndIf}

  ; Old versions whose files were in use during an upgrade.
  FindFirst $2 $3 "$INSTDIR\previous-*"
  ${DoWhile} $3 != ""
    StrCpy $R0 "$INSTDIR\$3"
    Call un.RemoveOwnFiles
    FindNext $2 $3
  ${Loop}
  FindClose $2
  ; From an upgrade that was killed.
  RMDir /r "${INCOMING}"

  StrCpy $R0 "${RUNTIME}"
  Call un.RemoveOwnFiles
  ${If} $R1 != 0
    !insertmacro Fail ${EXIT_IN_USE} "$R1 files in ${RUNTIME} are in use. Close any zcurve command, then uninstall again."
  ${EndIf}
  Delete "${MENU}\Check installation.lnk"
  Delete "${MENU}\Help.lnk"
  RMDir "${MENU}"
  Delete "$INSTDIR\zcurve.cmd"
  Delete "$INSTDIR\uninstall.exe"
  RMDir $INSTDIR
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  !insertmacro Log "Uninstalled ${PRODUCT} ${VERSION}."
  SetErrorLevel 0
SectionEnd
