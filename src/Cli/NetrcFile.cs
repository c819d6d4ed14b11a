using Conformance.Apps.Ftp;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Text;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>The user's .netrc. Other programs share it and add words of their own, so nothing in it may stop a run.</summary>
internal sealed class NetrcFile(Terminal terminal)
{
    private string FilePath =>
        terminal.Variable("NETRC") ?? Path.Join(terminal.Variable("HOME") ?? terminal.Variable("USERPROFILE") ?? "/", ".netrc");

    /// <summary>The entry for the URL's server and user. There is a warning only about a mistake that may have changed the login.</summary>
    public NetrcLogin? LoginFor(FtpUrl url)
    {
        if (!File.Exists(FilePath))
            return null;
        var needsPassword = url.Password is null;
        Netrc netrc;
        try
        {
            // A comment or another host's password may be in a legacy code page.
            var text = TextFile.Decode(TextFile.ReadBytes(FilePath, TextFile.DefaultLimit), FilePath, allowsRawBytes: true);
            netrc = new Netrc(text, isForgiving: true);
        }
        catch (InputException error)
        {
            if (needsPassword)
                Warn($"{error.Message}; going on without this file");
            return null;
        }

        var entry = netrc.Find(url.Host, url.User ?? (needsPassword ? null : "anonymous"), url.Port);
        // Without an entry of the host's own, any mistake may be the reason why none was found.
        var mistake = entry?.Mistake ?? (needsPassword && entry?.Machine is null ? netrc.FirstMistake : null);
        if (mistake is not null)
            Warn($"{FilePath}:{mistake}; the rest of the file is used");
        return entry is null ? null : new NetrcLogin(entry.Login, entry.Password, entry.Account);
    }

    private void Warn(string message) => terminal.Error.WriteLine($"conform: warning: {WireText.Printable(message)}");
}
