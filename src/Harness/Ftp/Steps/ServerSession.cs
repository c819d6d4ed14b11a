using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Steps;
using Conformance.Harness.Ftp.World;

namespace Conformance.Harness.Steps;

/// <summary>
/// A scenario's FTP session, for steps of your own. It is the one that the built-in steps use, with the same safety rules.
/// </summary>
public sealed class ServerSession
{
    private readonly FtpWorld _world;

    internal ServerSession(FtpWorld world) => _world = world;

    /// <summary>Does what <c>I send "LINE"</c> does, so escapes and placeholders such as <c>{dir}</c> are expanded.</summary>
    public Task SendAsync(string line) => new CommandSteps(_world).Send(line);

    /// <summary>
    /// The next reply that is pending, or else the last one heard. Its lines are joined by line feeds, and start with the code.
    /// </summary>
    public async Task<(int Code, string Text)> ReplyAsync()
    {
        var reply = await _world.ReplyAsync();
        return (reply.Code, reply.Text);
    }

    /// <summary>Runs a command that brings data, such as RETR or LIST, and returns the data. Its final reply becomes the reply.</summary>
    /// <remarks>Only the first 64 MiB are returned.</remarks>
    public async Task<byte[]> DownloadAsync(string command)
    {
        await new TransferSteps(_world).Fetch(command);
        return ReceivedData();
    }

    /// <summary>Runs a command that takes data, such as STOR, and sends it these bytes. Its final reply becomes the reply.</summary>
    public Task UploadAsync(string command, ReadOnlyMemory<byte> data) =>
        new TransferSteps(_world).UploadAsync(_world.ForUpload(Content.Of(data.ToArray())), command);

    /// <summary>What the last transfer has brought so far, whether a built-in step or one of yours started it.</summary>
    public byte[] ReceivedData() =>
        _world.Transfer?.Data.Bytes.ToArray() ?? throw new FeatureException("no earlier step has started a transfer");

    /// <summary>Unless the condition holds, ends the scenario with a finding, or in a <c>Given</c> with a skip.</summary>
    /// <param name="condition">True if the server behaved correctly.</param>
    /// <param name="otherwise">What was expected and what happened, for the report.</param>
    public static void Require(bool condition, string otherwise) => Attempt.Require(condition, otherwise);
}
