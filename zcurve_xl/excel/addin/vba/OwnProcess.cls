' A Python that we start ourselves.
'
' xlwings' DLL always takes Python out of Excel's job object. Task Scheduler's and some others forbid that.
Option Explicit

Private Declare PtrSafe Function GetCurrentProcessId Lib "kernel32" () As Long
Private Declare PtrSafe Function OpenProcess Lib "kernel32" (ByVal rights As Long, ByVal inherits As Long, ByVal processId As Long) As LongPtr
Private Declare PtrSafe Function WaitForSingleObject Lib "kernel32" (ByVal anyHandle As LongPtr, ByVal milliseconds As Long) As Long
Private Declare PtrSafe Function TerminateProcess Lib "kernel32" (ByVal anyHandle As LongPtr, ByVal exitCode As Long) As Long
Private Declare PtrSafe Function CloseHandle Lib "kernel32" (ByVal anyHandle As LongPtr) As Long

Private Const RIGHT_TO_WAIT_AND_END As Long = &H100001
Private Const WAIT_TIMED_OUT As Long = 258

Private processHandle As LongPtr
Private starts As Long

' Gives the class id under which it will answer, or "" if Windows refuses to start it.
Public Function Launch(ByVal commandLine As String) As String
    Dim classId As String, processId As Long

    classId = FreshClassId()
    On Error GoTo Refused
    ' Told Excel's process, the server ends when that does.
    processId = CLng(Shell(Replace(commandLine, "$(CLSID)", classId) & " " & GetCurrentProcessId(), vbHide))
    processHandle = OpenProcess(RIGHT_TO_WAIT_AND_END, 0, processId)
    Launch = classId
    Exit Function
Refused:
    If Err.Number = ERR_ESC Then Err.Raise ERR_ESC
End Function

Public Function EndsWithin(ByVal milliseconds As Long) As Boolean
    EndsWithin = (WaitForSingleObject(processHandle, milliseconds) <> WAIT_TIMED_OUT)
End Function

Public Sub EndProcess()
    If processHandle = 0 Then Exit Sub
    TerminateProcess processHandle, 0
    CloseHandle processHandle
    processHandle = 0
End Sub

' No other Excel has this process's number, and no other start has this count and second.
Private Function FreshClassId() As String
    starts = starts + 1
    FreshClassId = "{" & HexDigits(GetCurrentProcessId(), 8) & "-" & HexDigits(starts, 4) & "-4A5C-9E27-7A63" & _
        HexDigits(CLng(Timer), 8) & "}"
End Function

Private Function HexDigits(ByVal number As Long, ByVal digits As Long) As String
    HexDigits = Right$("00000000" & Hex$(number), digits)
End Function
