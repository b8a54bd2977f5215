//! The functions of GLX extensions that we do not offer. The system's libGL exports them, and a program
//! that is linked with immediate binding would not start without them.

use crate::platform::{guard, warn_once};

/// Each ignores its arguments, and returns zero, false or null.
macro_rules! unsupported {
    ($($name:ident)*) => {$(
        #[unsafe(no_mangle)]
        pub extern "C" fn $name() -> usize {
            report(stringify!($name))
        }
    )*};
}

fn report(name: &str) -> usize {
    guard((), || warn_once(format_args!("{name} belongs to an extension that is not offered")));
    0
}

unsupported! {
    glXAllocateMemoryNV glXBindChannelToWindowSGIX glXBindHyperpipeSGIX glXBindSwapBarrierNV
    glXBindSwapBarrierSGIX glXBindVideoCaptureDeviceNV glXBindVideoDeviceNV glXBindVideoImageNV
    glXBlitContextFramebufferAMD glXChannelRectSGIX glXChannelRectSyncSGIX glXChooseFBConfigSGIX
    glXCopyBufferSubDataNV glXCopyImageSubDataNV glXCopySubBufferMESA glXCreateAssociatedContextAMD
    glXCreateAssociatedContextAttribsAMD glXCreateContextWithConfigSGIX glXCreateGLXPbufferSGIX
    glXCreateGLXPixmapMESA glXCreateGLXPixmapWithConfigSGIX glXCushionSGI glXDelayBeforeSwapNV
    glXDeleteAssociatedContextAMD glXDestroyGLXPbufferSGIX glXDestroyHyperpipeConfigSGIX
    glXEnumerateVideoCaptureDevicesNV glXEnumerateVideoDevicesNV glXFreeContextEXT glXFreeMemoryNV
    glXGetAGPOffsetMESA glXGetContextGPUIDAMD glXGetContextIDEXT glXGetCurrentAssociatedContextAMD
    glXGetDriverConfig glXGetFBConfigAttribSGIX glXGetFBConfigFromVisualSGIX glXGetGPUIDsAMD
    glXGetGPUInfoAMD glXGetMscRateOML glXGetRefreshRateSGI glXGetScreenDriver glXGetSelectedEventSGIX
    glXGetSyncValuesOML glXGetTransparentIndexSUN glXGetVideoDeviceNV glXGetVideoInfoNV glXGetVideoSyncSGI
    glXGetVisualFromFBConfigSGIX glXHyperpipeAttribSGIX glXHyperpipeConfigSGIX glXImportContextEXT
    glXJoinSwapGroupNV glXJoinSwapGroupSGIX glXLockVideoCaptureDeviceNV glXMakeAssociatedContextCurrentAMD
    glXNamedCopyBufferSubDataNV glXQueryChannelDeltasSGIX glXQueryChannelRectSGIX glXQueryContextInfoEXT
    glXQueryFrameCountNV glXQueryGLXPbufferSGIX glXQueryHyperpipeAttribSGIX
    glXQueryHyperpipeBestAttribSGIX glXQueryHyperpipeConfigSGIX glXQueryHyperpipeNetworkSGIX
    glXQueryMaxSwapBarriersSGIX glXQueryMaxSwapGroupsNV glXQuerySwapGroupNV glXQueryVideoCaptureDeviceNV
    glXReleaseBuffersMESA glXReleaseVideoCaptureDeviceNV glXReleaseVideoDeviceNV glXReleaseVideoImageNV
    glXResetFrameCountNV glXSelectEventSGIX glXSendPbufferToVideoNV glXSet3DfxModeMESA
    glXSwapBuffersMscOML glXWaitForMscOML glXWaitForSbcOML glXWaitVideoSyncSGI
}
