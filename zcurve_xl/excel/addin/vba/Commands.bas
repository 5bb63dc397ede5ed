' The macros that the Zero curve tab and Excel's timer run.
Option Explicit
Option Private Module

Public Sub ZcurveNewWorkbook(control As IRibbonControl)
    OpenInstalled "@TEMPLATE_FILE@"
End Sub

Public Sub ZcurveSelfTest(control As IRibbonControl)
    OpenInstalled "@SELFTEST_FILE@"
End Sub

Public Sub ZcurveFromFile(control As IRibbonControl)
    Dim paths As Variant

    paths = Application.GetOpenFilename(Title:="Choose a file of prices, or several for a history", MultiSelect:=True)
    If IsArray(paths) Then OpenFromFiles "@FROM_FILES@", paths, ""
End Sub

Public Sub ZcurveMorningNote(control As IRibbonControl)
    Dim today As Variant, earlier As Variant

    today = Application.GetOpenFilename(Title:="Choose today's file of prices", MultiSelect:=False)
    If VarType(today) <> vbString Then Exit Sub
    earlier = Application.GetOpenFilename(Title:="Choose the earlier file to set it against", MultiSelect:=False)
    If VarType(earlier) = vbString Then OpenFromFiles "@FROM_FILES@", Array(today), CStr(earlier)
End Sub

Public Sub ZcurveAddToHistory(control As IRibbonControl)
    Dim history As Variant, paths As Variant

    ' This dialog only gives a name, and unlike Open's it takes a new one.
    history = Application.GetSaveAsFilename(InitialFilename:="curves.csv", FileFilter:="History (*.csv),*.csv", _
        Title:="Choose the history to add to, or name a new one")
    If VarType(history) <> vbString Then Exit Sub
    paths = Application.GetOpenFilename(Title:="Choose the files of prices to add", MultiSelect:=True)
    If IsArray(paths) Then OpenFromFiles "@ADD_TO_HISTORY@", paths, CStr(history)
End Sub

Private Sub OpenFromFiles(ByVal request As String, paths As Variant, ByVal earlier As String)
    Dim answers As Variant, reply As Variant

    On Error GoTo NotOpened
    Calls.SwapCancelKey xlErrorHandler
    ' As Answers in questions.py lists them.
    answers = Array("", "", "", "", "", "", earlier, "")
    Do
        Application.StatusBar = "Zero curve is reading and fitting. Hold Esc to stop."
        reply = Calls.AskPython(request, False, Array(paths, answers(0), answers(1), answers(2), _
            answers(3), answers(4), answers(5), answers(6), answers(7)), Nothing)
        Application.StatusBar = False
        ' A path or a failure is one cell, and a message may follow a path. A longer reply is a question.
        If reply(1) <= 2 Then Exit Do
        If Not Asker.Answered(reply, answers) Then Exit Sub
    Loop
    OpenWritten reply
    If reply(1) = 2 Then Tell Mid$(reply(3), 2)
    Exit Sub
NotOpened:
    Application.StatusBar = False
    Tell "The curve's workbook was not opened: " & Err.Description
End Sub

Public Sub ZcurveFormulaBook(control As IRibbonControl)
    Dim block As Range

    On Error GoTo NotOpened
    Calls.SwapCancelKey xlErrorHandler
    If TypeName(Application.Selection) <> "Range" Then
        Tell "Select the block that NSS_FIT gave, or one cell of it."
        Exit Sub
    End If
    Set block = Reader.BlockAround(Application.Selection)
    ' That sheet of the template only shows parts of the block.
    If block.Worksheet.Name = "Curve" And Links.IsGenerated(block.Worksheet.Parent) Then
        Set block = block.Worksheet.Parent.Names("curve").RefersToRange
    End If
    OpenWritten Calls.AskPython("@FORMULA_BOOK@", False, Array(block), Nothing)
    Exit Sub
NotOpened:
    Tell "The workbook of formulas was not opened: " & Err.Description
End Sub

Public Sub ZcurveCheckInstallation(control As IRibbonControl)
    Dim problem As String

    On Error GoTo Blocked
    problem = Installed.FileProblem(Installed.PythonPath())
    If problem = "" Then Shell Installed.PythonCommand("-m zcurve_xl doctor --show"), vbNormalFocus
    Tell problem
    Exit Sub
Blocked:
    Tell Installed.BlockedProblem()
End Sub

Public Sub ZcurveHelp(control As IRibbonControl)
    Dim problem As String

    On Error GoTo NotOpened
    problem = Installed.FileProblem(Installed.FilePath("@HELP_FILE@"))
    If problem = "" Then ThisWorkbook.FollowHyperlink Installed.FilePath("@HELP_FILE@")
    Tell problem
    Exit Sub
NotOpened:
    Tell "The help was not opened. It is in " & Installed.FilePath("@HELP_FILE@") & "."
End Sub

' Run by Application.OnTime: a workbook that is leaving Protected View cannot be changed until then.
Public Sub ConnectOpenWorkbooks()
    Dim book As Workbook, problem As String

    For Each book In Application.Workbooks
        problem = Links.Connect(book)
        If Links.FoundWork() Then Tell problem
    Next book
End Sub

Private Sub OpenInstalled(ByVal fileName As String)
    Dim problem As String

    ThisWorkbook.Listen
    On Error GoTo NotOpened
    problem = Installed.FileProblem(Installed.FilePath(fileName))
    ' Add makes an unsaved copy, so the installed file cannot be overwritten.
    If problem = "" Then problem = Links.Connect(Application.Workbooks.Add(Installed.FilePath(fileName)))
    Tell problem
    Exit Sub
NotOpened:
    Tell "Excel would not open " & fileName & ": " & Err.Description
End Sub

' The reply is a failure, or the path of a workbook that is alone in a temporary folder.
Private Sub OpenWritten(reply As Variant)
    Dim fileName As String, book As Workbook

    If Calls.HasFailed(reply) Then
        Tell Calls.FirstText(reply)
        Exit Sub
    End If
    ThisWorkbook.Listen
    fileName = Calls.FirstText(reply)
    Set book = Application.Workbooks.Add(fileName)
    Tell Links.Connect(book)
    ' The copy is open and unsaved, so the file has served.
    On Error Resume Next
    Kill fileName
    RmDir Left$(fileName, InStrRev(fileName, "\") - 1)
End Sub

' A message box would hang an Excel that a program is driving.
Public Sub Tell(ByVal problem As String)
    If problem <> "" And Application.UserControl Then MsgBox problem, vbExclamation, PRODUCT
End Sub
