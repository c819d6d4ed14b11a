using Conformance.Harness.Running;

namespace Conformance.Harness.Steps;

/// <summary>A scenario's FTP session, for steps of your own. It is the one that the built-in steps use, with the same safety rules.</summary>
public sealed class ServerSession
{
    private readonly FtpLab _lab;

    internal ServerSession(FtpLab lab) => _lab = lab;

    /// <summary>Does what <c>I send "LINE"</c> does, so escapes and placeholders such as <c>{dir}</c> are expanded.</summary>
    public Task SendAsync(string line) => new CommandSteps(_lab).Send(line);

    /// <summary>The next reply that is owed, or else the last one heard. Its lines are joined by line feeds, and start with the code.</summary>
    public async Task<(int Code, string Text)> ReplyAsync()
    {
        var reply = await _lab.ReplyAsync();
        return (reply.Code, reply.Text);
    }

    /// <summary>Unless the condition holds, ends the scenario with a finding, or in a <c>Given</c> with a skip.</summary>
    /// <param name="condition">What a right server brings about.</param>
    /// <param name="otherwise">What this one did.</param>
    public static void Require(bool condition, string otherwise)
    {
        if (!condition)
            throw new ViolationException(otherwise);
    }
}
