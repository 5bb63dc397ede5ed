' Starts the installed Python, reaches it through xlwings' DLL, asks it, and starts it again if it has died.
Option Explicit

#If Win64 Then
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-@XLWINGS_VERSION@.dll" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#Else
    Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-@XLWINGS_VERSION@.dll" (ByRef Result As Variant, Optional ByVal Config As String = "", Optional ByVal mode As Long = 1) As Long
#End If
Private Declare PtrSafe Function LoadLibrary Lib "kernel32" Alias "LoadLibraryA" (ByVal fileName As String) As LongPtr

Private Const START_MODE As Long = 1
Private Const STOP_MODE As Long = -1
Private Const LONGEST_CALL_SECONDS As Long = @LONGEST_CALL_SECONDS@
Private Const LONGEST_START_SECONDS As Long = 120
Private Const POLLS_A_SECOND As Long = 20
Private Const PAUSE_AFTER_FAILURE_SECONDS As Long = 20
' Calls that follow each other more closely are taken for one recalculation.
Private Const GAP_SECONDS As Long = 2
Private Const CHECK_ADVICE As String = " Choose Check installation on the Zero curve tab. "

Private dllLoaded As Boolean
' What the DLL knows the server by: the command that starts it, or the class id of our own process.
Private serverKey As String
' Kept, because the DLL would make a call of its own to Python each time that it was asked for it.
Private server As Object
Private ownPython As New OwnProcess
Private pauseReason As String
Private pausedUntil As Date

' The reply to a request; see bridge.py. A result depends on its arguments alone, so asking twice is safe.
Public Function Ask(request As Variant) As Variant
    Dim reply As Variant, attempt As Long, started As Date

    RefuseWhilePaused
    If Not dllLoaded Then LoadDll
    For attempt = 1 To 2
        started = Now
        If server Is Nothing Then StartServer
        reply = ReplyOrEmpty(request)
        If IsArray(reply) Then
            Ask = reply
            Exit Function
        End If
        ShutDown
        If Not IsEmpty(reply) Then Fail CStr(reply)
        If DateDiff("s", started, Now) >= LONGEST_CALL_SECONDS Then
            Fail request(0) & " was stopped after " & (LONGEST_CALL_SECONDS \ 60) & " minutes. Give it fewer rows. " & RECALCULATE
        End If
    Next attempt
    Fail "Python stopped twice without an answer to " & request(0) & "." & CHECK_ADVICE & RECALCULATE
End Function

' Ends the call under way, and the rest of this recalculation. Gives the message for the cells.
Public Function Interrupted() As String
    ShutDown
    Pause STOPPED_BY_ESC, GAP_SECONDS
    Interrupted = STOPPED_BY_ESC
End Function

Public Function WasInterrupted() As Boolean
    WasInterrupted = (pauseReason = STOPPED_BY_ESC)
End Function

' Python answers "not yet" several times a second. So Excel never thinks that it waits for another
' application, and VBA can notice Esc.
Private Function ReplyOrEmpty(request As Variant) As Variant
    Dim reply As Variant

    On Error GoTo Lost
    ' The default member needs no call to look up its name. In brackets, the request travels one way only.
    reply = server((request))
    Do While IsEmpty(reply) Or IsNull(reply)
        reply = server.Outcome()
    Loop
    ReplyOrEmpty = reply
    Exit Function
Lost:
    If Err.Number = ERR_ESC Then Err.Raise ERR_ESC
End Function

Private Sub StartServer()
    Dim complaint As String

    ShutDown
    serverKey = Installed.PythonCommand("@SERVER_ARGUMENTS@")
    complaint = ConnectionProblem()
    If complaint = "" Then Exit Sub
    If InStr(complaint, "Could not create Python process") = 0 Then FailToStart complaint
    If Installed.RuntimeProblem() <> "" Then Fail Installed.RuntimeProblem()
    serverKey = ownPython.Launch(serverKey)
    ' Windows' own reason follows, in the user's language.
    If serverKey = "" Then Fail Installed.BlockedProblem() & " " & complaint
    AwaitOwnPython
End Sub

' Given a class id, the DLL only looks for the server. Until that is there, it asks for a command.
Private Sub AwaitOwnPython()
    Dim complaint As String, poll As Long

    For poll = 1 To LONGEST_START_SECONDS * POLLS_A_SECOND
        If ownPython.EndsWithin(1000 \ POLLS_A_SECOND) Then FailToStart "Python process exited before it could answer."
        complaint = ConnectionProblem()
        If complaint = "" Then Exit Sub
        If InStr(complaint, "No command specified") = 0 Then FailToStart complaint
    Next poll
    FailToStart "Could not activate Python COM server, hr = -2147221164"
End Sub

' The DLL's complaint, or "" once the server is at hand.
Private Function ConnectionProblem() As String
    Dim found As Variant

    If XLPyDLLActivateAuto(found, serverKey, START_MODE) = 0 Then
        Set server = found
    Else
        ConnectionProblem = CStr(found)
    End If
End Function

Private Sub FailToStart(ByVal complaint As String)
    ShutDown
    Fail "Python did not start." & CHECK_ADVICE & complaint
End Sub

Private Sub ShutDown()
    Dim ignored As Variant

    Set server = Nothing
    ownPython.EndProcess
    If serverKey <> "" Then XLPyDLLActivateAuto ignored, serverKey, STOP_MODE
    serverKey = ""
End Sub

' Loading by full path keeps Windows from looking for the DLL in a workbook's folder.
Private Sub LoadDll()
    If Installed.RuntimeProblem() <> "" Then Fail Installed.RuntimeProblem()
    If LoadLibrary(Installed.DllPath()) = 0 Then
        Fail "Windows would not load " & Installed.DllPath() & ". Ask your IT department to allow it."
    End If
    dllLoaded = True
End Sub

' Without the pause, every cell of a recalculation would wait for its own failure.
Private Sub Fail(ByVal reason As String)
    Pause reason, PAUSE_AFTER_FAILURE_SECONDS
    Err.Raise ERR_SERVER, PRODUCT, reason
End Sub

Private Sub Pause(ByVal reason As String, ByVal seconds As Long)
    pauseReason = reason
    pausedUntil = DateAdd("s", seconds, Now)
End Sub

Private Sub RefuseWhilePaused()
    Dim secondsLeft As Double

    If pauseReason = "" Then Exit Sub
    secondsLeft = DateDiff("s", Now, pausedUntil)
    ' More than a whole pause is left if the clock was put back.
    If secondsLeft <= 0 Or secondsLeft > PAUSE_AFTER_FAILURE_SECONDS Then
        pauseReason = ""
    Else
        If secondsLeft < GAP_SECONDS Then Pause pauseReason, GAP_SECONDS
        Err.Raise ERR_SERVER, PRODUCT, pauseReason
    End If
End Sub
