using System.Text;
using Conformance.Stack.Files;

namespace Conformance.Harness.FtpClients.Serving;

/// <summary>The commands that arrange and make transfers.</summary>
internal sealed partial class ServerSession
{
    private DataPort? _port;
    private int _offset;

    private string Arrange(HeardCommand command)
    {
        if (command.Verb == "REST")
        {
            _offset = ParseOffset(command.Argument) ?? 0;
            return ParseOffset(command.Argument) is null ? Malformed(command) : "350 Send the transfer command.";
        }

        if (command.Verb == "EPSV" && command.Argument.Equals("ALL", StringComparison.OrdinalIgnoreCase))
            return Done;
        _port?.Dispose();
        _port = null;
        if (command.Verb is "PASV" or "EPSV")
        {
            _port = DataPort.Listen(venue, plan, visit, stop);
            _voice.PassivePort = _port.Number;
            return command.Verb == "PASV"
                ? "227 Entering Passive Mode ({h1,h2,h3,h4},{p1,p2})"
                : "229 Entering Extended Passive Mode (|||{port}|)";
        }

        if (DataPort.Parse(command) is not { } client)
            return Malformed(command);
        // Whatever a client says, the server connects to nobody else.
        if (!client.Address.Equals(line.Connection.RemoteEndPoint.Address))
            return "504 That is not your address.";
        _port = DataPort.Call(venue, client, stop);
        if (plan.ConnectsAtPort)
            _ = _port.ConnectAsync();
        return Done;
    }

    private async Task TransferAsync(HeardCommand command)
    {
        using var port = _port;
        var offset = _offset;
        _port = null;
        _offset = 0;
        var isSubject = plan.SubjectVerbs.Contains(command.Verb);
        var isUpload = command.Verb is "STOR" or "APPE";
        var path = UnixPath.Resolve(_directory, command.Verb is "LIST" or "NLST" ? WithoutFlags(command.Argument) : command.Argument);
        var data = command.Verb == "RETR" ? shelf.Read(path) : shelf.List(command.Verb, path);
        _voice.Size = data?.Length ?? 0;
        visit.Reach(command.Verb);
        if (isSubject && _voice.Prevents(ServerPlan.Start))
        {
            await _voice.SayAsync(ServerPlan.Start, "");
        }
        else if (visit.IsTired || (isUpload ? !shelf.IsDirectory(UnixPath.Resolve(path, "..")) : data is null))
        {
            await _voice.SayAsync("", NoFile);
        }
        else if (port is null || (!isUpload && offset > data!.Length))
        {
            await _voice.SayAsync("", port is null ? "425 Send PASV or PORT first." : "554 The file is not that long.");
        }
        else
        {
            var transfer = new ServerTransfer(_voice, port, plan, visit, stop)
            {
                IsSubject = isSubject,
                Protection = _protectsData ? line.Tap : null,
            };
            if (isUpload)
                await transfer.ReceiveAsync(received => Store(path, command.Verb == "APPE" ? int.MaxValue : offset, received));
            else
                await transfer.SendAsync(command.Verb == "RETR" ? AsSent(data!)[offset..] : data!, offset);
        }
    }

    private static string WithoutFlags(string argument) =>
        argument.StartsWith('-') ? argument.Split(' ', 2).ElementAtOrDefault(1) ?? "" : argument;

    /// <summary>In ASCII type every line end goes as CRLF, so a client that forgets TYPE I cannot get a binary file back.</summary>
    private byte[] AsSent(byte[] file) => _isBinary ? file : Replace(Replace(file, "\r\n", "\n"), "\n", "\r\n");

    private void Store(string path, int offset, byte[] received) =>
        shelf.Files[path] = [.. (shelf.Read(path) ?? []).Take(offset), .. _isBinary ? received : Replace(received, "\r\n", "\n")];

    private static byte[] Replace(byte[] bytes, string old, string replacement) =>
        Encoding.Latin1.GetBytes(Encoding.Latin1.GetString(bytes).Replace(old, replacement, StringComparison.Ordinal));
}
